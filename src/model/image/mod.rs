//! What the models of grey and colour images share.
//!
//! They walk a [`raster`] in strips, predict by least squares in [`cells`], judge their [`errors`]
//! from those nearby, and spell each [`residual`] in symbols that take their [`turn`] in a mixer.

pub(crate) mod cells;
pub(crate) mod errors;
pub(crate) mod paging;
pub(crate) mod raster;
pub(crate) mod residual;
pub(crate) mod turn;
