//! Arrays as JSON and CSV.

use std::ops::{Range, RangeInclusive};

use bytes::Bytes;

use super::Format;
use super::binary::Buffer;
use super::digits::Number;
use super::document::{Document, Part, floats_per_piece};
use crate::{Array, OutOfRange, Shape};

/// The most numbers in a piece of text: writing one takes far longer than drawing it.
pub(super) const PIECE: u64 = 4096;

/// The most bytes in a float's digits, with what comes before the next.
pub(super) const WIDEST: u64 = 27;

/// Puts separators between the numbers of one piece.
pub(super) struct Writer {
    out: Vec<u8>,
    between_rows: &'static str,
    width: u64,
    /// The position of the next number in the whole array.
    next: u64,
}

impl Writer {
    pub fn write<T: Number>(&mut self, mut numbers: &[T]) {
        while let [first, rest @ ..] = numbers {
            let column = self.next % self.width;
            let separator = if column > 0 {
                ","
            } else if self.next > 0 {
                self.between_rows
            } else {
                ""
            };
            self.out.extend_from_slice(separator.as_bytes());
            first.write(&mut self.out);
            let same_row;
            (same_row, numbers) =
                rest.split_at((self.width - column - 1).min(rest.len() as u64) as usize);
            for number in same_row {
                self.out.push(b',');
                number.write(&mut self.out);
            }
            self.next += 1 + same_row.len() as u64;
        }
    }
}

type Source = Box<dyn Fn(Range<u64>, &mut Writer) -> Result<(), OutOfRange> + Send + Sync>;

/// An array of numbers, to be written as text.
pub(super) struct Text {
    shape: Shape,
    per_piece: u64,
    between_rows: &'static str,
    source: Source,
}

impl Text {
    pub fn of_values(values: impl Array) -> Self {
        let (shape, per_piece) = (values.shape(), floats_per_piece(values.effort()).min(PIECE));
        let source = move |items, writer: &mut Writer| {
            writer.write(&Buffer::filled(&values, items)?.0);
            Ok(())
        };
        Self { shape, per_piece, between_rows: "", source: Box::new(source) }
    }

    /// As JSON, or else as CSV.
    pub fn append_to(self, document: Document, format: Format) -> Document {
        let [open, between_rows, close] = match (format, self.shape) {
            (Format::Json, Shape::Vector(_) | Shape::Matrix(0, _)) => ["[", "", "]"],
            (Format::Json, Shape::Matrix(..)) => ["[[", "],[", "]]"],
            (_, Shape::Matrix(0, _)) => ["", "", ""],
            _ => ["", "\n", "\n"],
        };
        let document = document.literal(open);
        match self.shape {
            Shape::Matrix(rows @ 1.., 0) => document.part(Repeat(between_rows, rows - 1)),
            _ => document.part(Self { between_rows, ..self }),
        }
        .literal(close)
    }
}

impl Document {
    /// Appends numbers that are held in memory, as a JSON array.
    pub(super) fn json_array<T: Number + Send + Sync + 'static>(
        self,
        shape: Shape,
        numbers: Vec<T>,
    ) -> Self {
        let source = Box::new(move |items: Range<u64>, writer: &mut Writer| {
            writer.write(&numbers[items.start as usize..items.end as usize]);
            Ok(())
        });
        Text { shape, per_piece: PIECE, between_rows: "", source }.append_to(self, Format::Json)
    }
}

impl Part for Text {
    fn count(&self) -> u64 {
        self.shape.count()
    }

    fn per_piece(&self) -> u64 {
        self.per_piece
    }

    fn width(&self) -> RangeInclusive<u64> {
        1..=WIDEST
    }

    fn encode(&self, items: Range<u64>) -> Result<Bytes, OutOfRange> {
        let (Shape::Vector(width) | Shape::Matrix(_, width)) = self.shape;
        let out = Vec::with_capacity(((items.end - items.start) * WIDEST) as usize);
        let mut writer = Writer { out, between_rows: self.between_rows, width, next: items.start };
        (self.source)(items, &mut writer)?;
        Ok(writer.out.into())
    }
}

/// What is left of a block with rows but no columns: separators alone.
struct Repeat(&'static str, u64);

impl Part for Repeat {
    fn count(&self) -> u64 {
        self.1
    }

    fn per_piece(&self) -> u64 {
        8 * PIECE
    }

    fn width(&self) -> RangeInclusive<u64> {
        self.0.len() as u64..=self.0.len() as u64
    }

    fn encode(&self, items: Range<u64>) -> Result<Bytes, OutOfRange> {
        Ok(self.0.repeat((items.end - items.start) as usize).into())
    }
}
