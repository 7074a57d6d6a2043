"""Tables, figures, and the words on them."""
