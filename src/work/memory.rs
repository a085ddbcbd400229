//! Allocations that grow with an answer, and so must fail with an error.

use super::{AnalysisError, Result};

/// `Vec::with_capacity(len)`, which fails where that would abort the process.
pub(crate) fn reserved<T>(len: u64) -> Result<Vec<T>> {
    let bytes = u128::from(len) * size_of::<T>() as u128;
    let (mut items, len) = (Vec::new(), len.try_into().unwrap_or(usize::MAX));
    items.try_reserve_exact(len).map_err(|_| AnalysisError::OutOfMemory { bytes })?;
    Ok(items)
}

/// `vec![value; len]`, likewise.
pub(crate) fn filled<T: Clone>(len: u64, value: T) -> Result<Vec<T>> {
    let mut items = reserved(len)?;
    items.resize(len as usize, value);
    Ok(items)
}

/// `vec![0; len]`, likewise. The system maps its pages as they are first written, on whichever thread.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(len: u64) -> Result<Vec<T>> {
    let bytes = u128::from(len) * size_of::<T>() as u128;
    let items = bytemuck::allocation::try_zeroed_vec(len.try_into().unwrap_or(usize::MAX));
    items.map_err(|()| AnalysisError::OutOfMemory { bytes })
}

/// `list.reserve(more)`, likewise.
#[inline]
pub(crate) fn make_room<T>(list: &mut Vec<T>, more: usize) -> Result {
    let bytes = (2 * (list.len() + more) * size_of::<T>()) as u128;
    list.try_reserve(more).map_err(|_| AnalysisError::OutOfMemory { bytes })
}

/// `list.extend_from_slice(items)`, likewise.
#[inline]
pub(crate) fn append<T: Copy>(list: &mut Vec<T>, items: &[T]) -> Result {
    make_room(list, items.len()).map(|()| list.extend_from_slice(items))
}
