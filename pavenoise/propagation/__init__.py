"""From road to dwelling, behind the one interface in ``engine``."""
