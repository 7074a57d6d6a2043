"""The page's section on what each further spectrum costs in planets."""
