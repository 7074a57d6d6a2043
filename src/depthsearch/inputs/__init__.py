"""Users' files, turned into model objects. All of them open through ``table``."""
