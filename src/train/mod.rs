//! Training: the context quantiser and profiles.
