//! Makes a model smaller without changing what it says.
