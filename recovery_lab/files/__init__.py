"""Users' arrays, tables and specs in; results out."""
