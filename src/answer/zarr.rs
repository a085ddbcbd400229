//! The keys of the virtual Zarr store.

use super::{Answer, Answerer};
use crate::formats::{Format, zarr};
use crate::input::Refusal;
use crate::{Block, text};

const USUAL_SIDE: u64 = 1024;
const MOST_ENTRIES: u64 = 1 << 24;

#[derive(Clone, Copy)]
pub enum Version {
    V2,
    V3,
}

pub struct Key {
    chunk_shape: Option<[u32; 2]>,
    node: Node,
}

enum Node {
    Listing(&'static [&'static str]),
    Group,
    Array,
    ConsolidatedV2,
    MetadataV2(String),
    Chunk([u128; 2]),
}

impl Key {
    /// What follows `zarr/` or `zarr2/` in a path; `None` if the store has no such key.
    pub fn parse(version: Version, path: &str) -> Result<Option<Self>, Refusal> {
        let (chunk_shape, key) = match path.split_once('/').unwrap_or((path, "")) {
            (shape, key) if shape.starts_with(|first: char| first.is_ascii_digit()) => {
                (Some(parse_shape(shape)?), key)
            }
            _ => (None, path),
        };
        let index =
            |index| text::integer(index).map_err(|problem| Refusal::invalid("chunk", problem));
        let node = match (version, &key.splitn(5, '/').collect::<Vec<_>>()[..]) {
            (Version::V3, [""]) => Node::Listing(&["zarr.json", "distance"]),
            (Version::V3, ["zarr.json"]) => Node::Group,
            (Version::V3, ["distance", "zarr.json"]) => Node::Array,
            (Version::V3, ["distance", "c", row, col]) => Node::Chunk([index(row)?, index(col)?]),
            (Version::V2, [""]) => Node::Listing(&[".zgroup", ".zattrs", ".zmetadata", "distance"]),
            (Version::V2, [".zmetadata"]) => Node::ConsolidatedV2,
            (Version::V2, [".zgroup" | ".zattrs"] | ["distance", ".zarray" | ".zattrs"]) => {
                Node::MetadataV2(key.to_owned())
            }
            // Clients also probe for other versions' metadata there, which must be 404.
            (Version::V2, ["distance", chunk]) => match chunk.split_once('.') {
                Some((row, col)) if index(row).is_ok() => Node::Chunk([index(row)?, index(col)?]),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        Ok(Some(Self { chunk_shape, node }))
    }

    pub fn is_chunk(&self) -> bool {
        matches!(self.node, Node::Chunk(_))
    }
}

fn parse_shape(shape: &str) -> Result<[u32; 2], Refusal> {
    let side = |side| text::integer_in(side, 1..=MOST_ENTRIES).ok();
    let sides =
        shape.split_once(['x', 'X']).and_then(|(rows, cols)| Some([side(rows)?, side(cols)?]));
    let sides = sides.filter(|[rows, cols]| rows * cols <= MOST_ENTRIES);
    sides.map(|sides| sides.map(|side| side as u32)).ok_or_else(|| {
        let shape = text::quoted(shape);
        let problem =
            format!("must be like 512x2048, with 1 to {MOST_ENTRIES} entries, not {shape}");
        Refusal::invalid("chunk shape", problem)
    })
}

impl Answerer<'_> {
    /// `None` for a chunk outside the grid.
    pub fn zarr(&self, key: &Key) -> Result<Option<Answer>, Refusal> {
        let recipe = self.medium.recipe();
        let shape = key.chunk_shape.unwrap_or([USUAL_SIDE.min(recipe.n()) as u32; 2]);
        let (name, metadata) = match &key.node {
            Node::Group => ("group", zarr::group(recipe, shape)),
            Node::Array => ("array", zarr::array(recipe, shape)),
            Node::ConsolidatedV2 => (".zmetadata", zarr::consolidated_v2(recipe, shape)),
            Node::MetadataV2(key) => (key.as_str(), zarr::keys_v2(recipe, shape)[key].take()),
            Node::Listing(members) => {
                let identity = format!("zarr {members:?}");
                return Ok(Some(Answer::literal(Format::Html, identity, zarr::listing(members))));
            }
            Node::Chunk(at) => {
                let chunk = Block::chunk(self.medium.clone(), shape, *at);
                return chunk.map(|chunk| self.block(chunk, Format::Raw, None)).transpose();
            }
        };
        let identity = format!("zarr {name} {shape:?}");
        Ok(Some(Answer::literal(Format::Json, identity, metadata.to_string())))
    }
}
