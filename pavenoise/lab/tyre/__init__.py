"""Tyre vibration noise by coupled finite and boundary elements, after Wang and Ding.

``solve.solve`` runs the chain for a ``case.Case``. Time runs as exp(+iωt). The axes are x along the road,
y across it from the tyre's centre plane, and z up from the road; θ runs round the tyre from the contact.
"""
