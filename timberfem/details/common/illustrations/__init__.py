"""What the pictures of several details share. The module `illustration` of each detail holds:

- `pictures(detail, results, of_model)`, which returns its `Pictures`. `of_model` are those that its model would get.
- `METHOD`, some paragraphs, and `SOURCES`, the publications that they cite.
- `ANSWER`, the first words of the summary's headings that open the report, if these are not just its first.
"""
