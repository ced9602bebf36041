//! Reads and writes ifcXML.
