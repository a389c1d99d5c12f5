//! The least-squares solver that samples and images share.
