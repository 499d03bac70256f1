"""Material constants, grade tables, code factors and stress-strain laws."""
