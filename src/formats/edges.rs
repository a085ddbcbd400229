//! Edges as JSON, as records, and as a Matrix Market file.

use super::records::{Cell, Columns};
use super::{Document, Format};
use crate::{Edges, Kind, Recipe, Shape};

const COLUMNS: Columns<3> = Columns { names: ["i", "j", "distance"], positions: 0 };

/// Matrix Market allows 1,024 characters on a line, and CHOLMOD holds files to that.
const LONGEST_COMMENT: usize = 1000;

pub fn document(edges: Edges, recipe: &Recipe, format: Format) -> Document {
    let (start, shape) = (Document::default(), Shape::Vector(edges.i.len() as u64));
    let Edges { i, j, distance, .. } = edges;
    let (start, rows, cols, first) = match format {
        Format::Json => {
            let start = start.literal(r#"{"i":"#).json_array(shape, i);
            let middle = start.literal(r#","j":"#).json_array(shape, j);
            return middle.literal(r#","distance":"#).json_array(shape, distance).literal("}");
        }
        // That format counts from 1, and keeps the lower triangle of a symmetric matrix.
        Format::Mtx => {
            let is_map = recipe.kind() == Kind::Map;
            let (symmetry, rows, cols) =
                if is_map { ("general", i, j) } else { ("symmetric", j, i) };
            let (n, count) = (recipe.n(), shape.count());
            let permalink = recipe.to_string();
            let lines = permalink.as_bytes().chunks(LONGEST_COMMENT).map(String::from_utf8_lossy);
            let comment = lines.collect::<Vec<_>>().join("\n% ");
            let header = format!(
                "%%MatrixMarket matrix coordinate real {symmetry}\n% {comment}\n{n} {n} {count}\n"
            );
            (start.literal(header), rows, cols, 1)
        }
        _ => (start, i, j, 0),
    };
    COLUMNS.append_to(start, format, shape, move |item| {
        let at = item as usize;
        [(rows[at] + first).into(), (cols[at] + first).into(), Cell::Distance(distance[at])]
    })
}
