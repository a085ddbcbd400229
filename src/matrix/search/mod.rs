//! Which entries are small? Each search picks the fastest method that its medium has, and says
//! beforehand what that will take. All methods give the same bits.

mod nearest_links;
mod row;
mod scan;
mod short_links;
#[cfg(test)]
mod tests;

pub(crate) use nearest_links::NearestLinks;
pub(crate) use short_links::ShortLinks;
