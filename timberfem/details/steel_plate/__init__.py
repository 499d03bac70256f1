"""The load-slip curve of a steel plate between CLT panels."""
