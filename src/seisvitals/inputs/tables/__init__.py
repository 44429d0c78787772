"""The one reader of users' tables: sensor lists and catalogues, as mines keep them."""
