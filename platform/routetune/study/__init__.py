"""Study files: their schema, their parameter spaces, and the checked `Study` made from them."""
