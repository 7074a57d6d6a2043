"""The trade studies as tables: `requirements.py` and `sensitivity.py` each lay out one study."""
