"""CNOSSOS-EU road noise: Annex II of Directive 2002/49/EC, as amended by (EU) 2015/996 and 2021/1226.

Only `cutting`, `attenuation` and `tracing` need numba.
"""
