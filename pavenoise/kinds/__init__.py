"""A kind's table, template, import, export, removal and listing follow from its module."""

# In the order that users see. They stand here so that a command's help need not load the declarations.
NAMES = (
    "sites",
    "spb",
    "passby",
    "surfaces",
    "cpx",
    "network",
    "posts",
    "traffic",
    "receptors",
    "areas",
    "texture",
    "roadside",
    "products",
    "buildings",
    "barriers",
    "ground",
    "terrain",
)
