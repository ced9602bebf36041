//! Converts IFC models between IFC2X3, IFC4 and IFC4X3, and reports every loss.
