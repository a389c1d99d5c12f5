//! The mixer of adaptive distributions that samples and images share.
