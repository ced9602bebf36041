//! New models from parts of others.
