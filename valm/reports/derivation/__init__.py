"""The whole derivation of a model as a document, in HTML, LaTeX or Markdown."""
