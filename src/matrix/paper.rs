//! The three methods of Terçariol and Martinez, as their paper states them.
//!
//! Each hands `visit` the rows of a link model's uniform draws, in order. They step the generator
//! one draw at a time and share no code with the fast paths, for which they are the reference.
//!
//! ```
//! use randlink::{Generator, paper};
//!
//! let mut rows = Vec::new();
//! paper::multiple_seed(5, Generator::Pcg64, 42, |row| rows.push(row.to_vec()));
//! assert_eq!(rows[1][..3], [0.7739560485559633, 0.0, 0.09417734788764953]);
//! ```

use super::generator::{Generator, Plain};

fn seeded(generator: Generator, seed: u128) -> Plain {
    assert!(generator.seeds().contains(&seed), "{} has no seed {seed}", generator.name());
    Plain::seeded(generator, seed)
}

/// Stores the whole matrix: time N², memory N².
///
/// # Panics
/// If the seed is not one of [`Generator::seeds`].
pub fn conventional(n: usize, generator: Generator, seed: u128, visit: impl FnMut(&[f64])) {
    let mut draws = seeded(generator, seed);
    let mut matrix = vec![0.0; n * n];
    for i in 0..n {
        for j in i + 1..n {
            let distance = draws.draw();
            matrix[i * n + j] = distance;
            matrix[j * n + i] = distance;
        }
    }
    matrix.chunks(n.max(1)).for_each(visit);
}

/// Starts again from the one seed for each row, and counts its way there: time N³, memory N.
///
/// # Panics
/// If the seed is not one of [`Generator::seeds`].
pub fn one_seed(n: usize, generator: Generator, seed: u128, mut visit: impl FnMut(&[f64])) {
    let first = seeded(generator, seed);
    let mut row = vec![0.0; n];
    for i in 0..n {
        let mut draws = first;
        for (k, distance) in row[..i].iter_mut().enumerate() {
            (k + 1..i).for_each(|_| draws.skip());
            *distance = draws.draw();
            (i + 1..n).for_each(|_| draws.skip());
        }
        row[i] = 0.0;
        row[i + 1..].fill_with(|| draws.draw());
        visit(&row);
    }
}

/// Keeps a seed vector, one seed for each row already made: time N², memory N.
///
/// # Panics
/// If the seed is not one of [`Generator::seeds`].
pub fn multiple_seed(n: usize, generator: Generator, seed: u128, mut visit: impl FnMut(&[f64])) {
    let mut draws = seeded(generator, seed);
    let mut seed_vector: Vec<u128> = Vec::with_capacity(n);
    let mut row = vec![0.0; n];
    for i in 0..n {
        let mut replay = draws;
        for (distance, seed) in row.iter_mut().zip(&mut seed_vector) {
            replay.state = *seed;
            *distance = replay.draw();
            *seed = replay.state;
        }
        row[i] = 0.0;
        seed_vector.push(draws.state);
        row[i + 1..].fill_with(|| draws.draw());
        visit(&row);
    }
}
