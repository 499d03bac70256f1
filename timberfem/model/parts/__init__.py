"""The definitions of what a model holds. They check values, and know no mesh."""
