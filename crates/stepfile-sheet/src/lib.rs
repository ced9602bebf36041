//! Edits the attributes and properties of an IFC model through a CSV or xlsx table.
