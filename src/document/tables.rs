//! Pandoc's simple, multiline and grid tables, in which a cell is known by its position alone.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

use crate::source::{line_end, next_line};

/// Pandoc's distance between tab stops.
const TAB: usize = 4;

#[derive(Debug)]
pub struct Table {
    /// Without their line ends.
    pub lines: Vec<Range<usize>>,
    /// The positions that each column's dashes cover.
    columns: Vec<Range<usize>>,
    is_grid: bool,
}

/// Without the indent and the marks of a quote.
fn content(line: &[u8]) -> &[u8] {
    line[line.iter().take_while(|byte| b" \t>".contains(byte)).count()..].trim_ascii_end()
}

fn is_dashes(line: &[u8]) -> bool {
    !content(line).is_empty() && content(line).iter().all(|byte| b"- \t".contains(byte))
}

fn is_grid_rule(line: &[u8]) -> bool {
    matches!(content(line), [b'+', _, .., b'+']) && content(line).iter().all(|byte| b"+-=:".contains(byte))
}

/// The offset of each character of a line, with the position at which it is shown, and then
/// the same for the line's end.
fn positions(line: &[u8]) -> Vec<(usize, usize)> {
    let (mut found, mut offset, mut position) = (Vec::new(), 0, 0);
    for chunk in line.utf8_chunks() {
        let valid = chunk.valid().chars().map(|letter| (letter, letter.len_utf8()));
        for (letter, length) in valid.chain(chunk.invalid().iter().map(|_| ('?', 1))) {
            found.push((offset, position));
            offset += length;
            position += if letter == '\t' { TAB - position % TAB } else { letter.width().unwrap_or(1) };
        }
    }
    found.push((offset, position));
    found
}

fn width(text: &[u8]) -> usize {
    positions(text).last().map_or(0, |&(_, position)| position)
}

/// The runs of dashes in a rule. In a grid, each starts at the `+` before it.
fn columns(rule: &[u8]) -> Vec<Range<usize>> {
    let places = positions(rule);
    let same_run = |&(a, _): &(usize, usize), &(b, _): &(usize, usize)| {
        rule.get(b).is_some_and(|next| b"+-=:".contains(&rule[a]) && b"-=:".contains(next))
    };
    let runs =
        places.chunk_by(same_run).filter(|run| rule.get(run[0].0).is_some_and(|byte| b"+-".contains(byte)));
    runs.map(|run| run[0].1..run[0].1 + run.len()).collect()
}

/// The tables of a text. `is_code` tells whether a position is in a block of code.
pub fn find(text: &[u8], is_code: impl Fn(usize) -> bool) -> Vec<Table> {
    let starts =
        std::iter::successors(Some(0), |&at| Some(next_line(text, at)).filter(|&next| next < text.len()));
    let lines: Vec<Range<usize>> = starts.map(|start| start..line_end(text, start)).collect();
    let line = |number: usize| lines.get(number).map_or(&[][..], |range| &text[range.clone()]);
    let is_blank = |number: usize| content(line(number)).is_empty();
    let last_dashes = (0..lines.len()).rfind(|&number| is_dashes(line(number))).unwrap_or(0);
    let (mut tables, mut number, mut paragraph) = (Vec::new(), 0, 0);
    while let Some(rule) = lines.get(number).cloned() {
        let (is_grid, mut end) = (is_grid_rule(line(number)), number + 1);
        let columns = if is_grid || is_dashes(line(number)) { columns(line(number)) } else { Vec::new() };
        if is_blank(number) {
            paragraph = end;
        } else if columns.len() > 1 && !is_blank(end) && !is_code(rule.end - 1) {
            // Only a table with a line above it may hold blank lines.
            let is_framed = !is_grid && is_dashes(line(paragraph)) && number < last_dashes;
            let first = if is_grid {
                number
            } else if is_framed {
                paragraph
            } else {
                paragraph.max(number.max(1) - 1)
            };
            end = match (is_grid, is_framed) {
                (true, _) => (end..).find(|&next| !matches!(content(line(next)), [b'+' | b'|', ..])),
                (_, true) => (end..).find(|&next| is_dashes(line(next))).map(|last| last + 1),
                _ => (end..).find(|&next| is_blank(next)),
            }
            .unwrap_or(end);
            tables.push(Table { lines: lines[first..end].to_vec(), columns, is_grid });
            paragraph = end;
        }
        number = end;
    }
    tables
}

/// The part of one line in one column.
struct Cell {
    /// The blanks before the text.
    indent: usize,
    text: Vec<u8>,
    /// The position at which the text ended in the source.
    old_end: usize,
}

impl Table {
    pub fn range(&self) -> Range<usize> {
        self.lines[0].start..self.lines[self.lines.len() - 1].end
    }

    /// The cells of a line, after the bytes that come before the first.
    fn cells(
        &self,
        text: &[u8],
        line: &Range<usize>,
        processed: &impl Fn(Range<usize>) -> Option<Vec<u8>>,
    ) -> Option<(Vec<u8>, Vec<Cell>)> {
        let bytes = &text[line.clone()];
        let places = positions(bytes);
        let offset = |position| {
            places
                .get(places.partition_point(|place| place.1 < position))
                .map_or(bytes.len(), |place| place.0)
        };
        let position = |offset| places[places.partition_point(|place| place.0 < offset)].1;
        let cell = |(number, column): (usize, &Range<usize>)| {
            let start = offset(column.start);
            let end = self.columns.get(number + 1).map_or(bytes.len(), |next| offset(next.start));
            let end = start + bytes[start..end].trim_ascii_end().len();
            let start = end - bytes[start..end].trim_ascii_start().len();
            let mut text = processed(line.start + start..line.start + end)?;
            text.iter_mut().filter(|byte| **byte == b'\t').for_each(|byte| *byte = b' ');
            Some(Cell { indent: position(start).saturating_sub(column.start), text, old_end: position(end) })
        };
        let before = processed(line.start..line.start + offset(self.columns[0].start))?;
        Some((before, self.columns.iter().enumerate().map(cell).collect::<Option<_>>()?))
    }

    /// Each line anew, with columns as wide as their results need. `processed` gives a part of
    /// the text with its results in, or `None` if that part cuts through a macro.
    pub fn laid_out(
        &self,
        text: &[u8],
        processed: impl Fn(Range<usize>) -> Option<Vec<u8>>,
    ) -> Option<Vec<Vec<u8>>> {
        let rows: Vec<_> =
            self.lines.iter().map(|line| self.cells(text, line, &processed)).collect::<Option<_>>()?;
        let end = |number: usize, cell: &Cell| self.columns[number].start + cell.indent + width(&cell.text);
        let last = self.columns.len() - 1;
        // A blank stays between a result and the next column. The last one has no neighbour.
        let growth = |number: usize| {
            let cells = rows
                .iter()
                .map(|(_, cells)| &cells[number])
                .filter(|cell| number < last && !cell.text.is_empty());
            let room = |cell: &Cell| cell.old_end.max(self.columns[number].end - usize::from(self.is_grid));
            cells.map(|cell| end(number, cell).saturating_sub(room(cell))).max().unwrap_or(0)
        };
        let growths: Vec<usize> = (0..=last).map(growth).collect();
        let write = |(line, (before, cells)): (&Range<usize>, &(Vec<u8>, Vec<Cell>))| {
            let is_rule = is_dashes(&text[line.clone()]) || is_grid_rule(&text[line.clone()]);
            let (mut out, mut position, mut shift) = (before.clone(), width(before), 0);
            for ((cell, column), &growth) in cells.iter().zip(&self.columns).zip(&growths) {
                let (mut piece, mut start) = (cell.text.clone(), column.start + shift + cell.indent);
                if let Some(middle) = piece.iter().position(|byte| b"-=".contains(byte)).filter(|_| is_rule) {
                    piece.splice(middle..middle, vec![cell.text[middle]; growth]);
                } else if cell.indent > 0 && cell.old_end == column.end {
                    // A heading that is flush right sets the column's alignment.
                    start = (column.end + shift + growth).saturating_sub(width(&piece)).max(start);
                }
                if !piece.is_empty() {
                    out.resize(out.len() + start.saturating_sub(position), b' ');
                    position = position.max(start) + width(&piece);
                    out.extend(piece);
                }
                shift += growth;
            }
            out
        };
        Some(self.lines.iter().zip(&rows).map(write).collect())
    }
}
