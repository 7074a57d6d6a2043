"""Plans on a real calendar: booking their visits, scoring them there, and flying them."""
