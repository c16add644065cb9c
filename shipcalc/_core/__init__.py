"""One of each basic thing, for every part above. Users import none of it.

This file imports nothing, because ``import shipcalc`` runs it before any library is installed.
"""
