"""The page's section on a proposal: `proposal.py` makes the data, which `proposal.js` draws."""
