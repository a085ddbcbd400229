//! Questions whose work can be shared out between processes, and the bytes that pass between them.
//!
//! A share is little-endian 64-bit words: a digest of the question, the share's index, the count of
//! shares, two words for each entry that it found, and a digest of all those.

use std::ops::Range;

use super::{Question, in_turn::in_turn};
use crate::matrix::{Batch, Entry, Keep, Portion};
use crate::work::{AnalysisError, Crew, Progress, Result, Threads, make_room};

/// A question that can be cut into shares of equal work, which together cost about as much as the
/// whole; twice as much for the neighbours of points in many dimensions. See also [`Cost::shares`].
///
/// [`Cost::shares`]: super::Cost::shares
///
/// ```
/// use randlink::{Divisible, Medium, NeighborSearch, Progress, Question, Threads};
///
/// let medium: Medium = "v1,link,n=1000,seed=42".parse()?;
/// let (search, progress) = (NeighborSearch::new(&medium, 0..1000, 3)?, Progress::default());
/// // Each of these could be made on another machine.
/// let shares = (0..4).map(|index| search.share(index, 4, Threads::ONE, &progress));
/// let merged = search.merge(&shares.collect::<Result<Vec<_>, _>>()?, Threads::ONE, &progress)?;
/// assert_eq!(merged, search.answer(Threads::ONE, &progress)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Divisible: Question {
    /// Does share `index` of `count`, numbered from 0. Any CPU can merge the bytes that it gives.
    fn share(
        &self,
        index: u32,
        count: u32,
        threads: Threads,
        progress: &Progress,
    ) -> Result<Vec<u8>>;

    /// The same bits as [`Question::answer`], from all the shares of one count, in any order.
    ///
    /// Refuses shares that are damaged, missing, repeated, or made for another question or by
    /// another version.
    fn merge(
        &self,
        shares: &[Vec<u8>],
        threads: Threads,
        progress: &Progress,
    ) -> Result<Self::Answer>;
}

/// The share of `question` that holds the entries that `find` hands over.
pub(super) fn encode(
    question: &str,
    portion: Portion,
    find: impl FnOnce(Keep) -> Result,
) -> Result<Vec<u8>> {
    let head = [digest_of_question(question), portion.index.into(), portion.count.into()];
    let mut words = head.map(u64::to_le_bytes).to_vec();
    in_turn(find, |entries| {
        make_room(&mut words, 2 * entries.len() + 1)?;
        let pairs = entries.iter().flat_map(|entry| [entry.place(), entry.value.to_bits()]);
        words.extend(pairs.map(u64::to_le_bytes));
        Ok(())
    })?;
    words.push(digest(words.iter().copied().map(u64::from_le_bytes)).to_le_bytes());
    Ok(words.into_flattened())
}

/// An entry's two words: its row and column, and its value.
type EntryBytes = [[u8; 8]; 2];

/// All the shares of one question, checked.
pub(super) struct Shares<'a> {
    bodies: Vec<&'a [EntryBytes]>,
}

impl<'a> Shares<'a> {
    pub fn open(question: &str, shares: &'a [Vec<u8>], progress: &Progress) -> Result<Self> {
        let refuse = |problem| Err(AnalysisError::parameter("shares", problem));
        let (question, given) = (digest_of_question(question), shares.len());
        if given == 0 {
            return refuse("are missing: none was given".to_owned());
        }
        let mut bodies = vec![None; given];
        for (at, share) in shares.iter().enumerate() {
            progress.check()?;
            let Some(([asked, index, count], body)) = unseal(share) else {
                return refuse(format!("hold a damaged one, at position {at}: make it again"));
            };
            if asked != question {
                return refuse(format!(
                    "hold one, at position {at}, that is for another question or from another \
                     version of randlink"
                ));
            }
            if count != given as u64 {
                return refuse(format!("number {given}, but the work was cut into {count}"));
            }
            if bodies[index as usize].replace(body).is_some() {
                return refuse(format!("hold share {index} twice, so another is missing"));
            }
        }
        Ok(Self { bodies: bodies.into_iter().flatten().collect() })
    }

    pub fn entries(&self) -> u64 {
        self.bodies.iter().map(|body| body.len() as u64).sum()
    }

    /// Hands over their entries, which must lie in `rows` of a matrix of size `n`.
    pub fn replay(&self, rows: &Range<u64>, n: u64, crew: Crew, keep: Keep) -> Result {
        let batches = self.bodies.iter().flat_map(|body| body.chunks(1 << 13));
        crew.threads.try_for_each(batches.enumerate(), |(turn, batch)| {
            let decode = |words: &EntryBytes| {
                let [place, value] = words.map(u64::from_le_bytes);
                Entry::at(place, f64::from_bits(value))
            };
            let entries: Vec<Entry> = batch.iter().map(decode).collect();
            if entries.iter().any(|at| !rows.contains(&at.i.into()) || u64::from(at.j) >= n) {
                let problem = "hold an entry that the question does not have";
                return Err(AnalysisError::parameter("shares", problem));
            }
            keep(Batch { turn: Some(turn), entries })?;
            crew.progress.check()
        })
    }
}

/// A share's first three words and its entries, unless it is damaged.
fn unseal(share: &[u8]) -> Option<([u64; 3], &[EntryBytes])> {
    let ([words @ .., seal], []) = share.as_chunks() else { return None };
    let (head, body) = words.split_first_chunk()?;
    let (head @ [_, index, count], (body, odd)) = (head.map(u64::from_le_bytes), body.as_chunks());
    let is_whole = digest(words.iter().copied().map(u64::from_le_bytes)).to_le_bytes() == *seal;
    (is_whole && odd.is_empty() && index < count).then_some((head, body))
}

/// Another version may cut the work elsewhere, so the version is part of the question.
fn digest_of_question(question: &str) -> u64 {
    digest(env!("CARGO_PKG_VERSION").bytes().chain(question.bytes()).map(u64::from))
}

/// A guard against accidents, not forgers. Each round is one to one, so no change to a single word
/// goes unseen.
fn digest(words: impl Iterator<Item = u64>) -> u64 {
    const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
    words.fold(ODD, |digest, word| (digest ^ word).wrapping_mul(ODD).rotate_left(29))
}
