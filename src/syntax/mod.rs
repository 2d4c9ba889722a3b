//! From LaTeX to a tree: tokens, the author's macros, equivalent spellings, the grammar.
//! What a symbol stands for is decided later, by the engine.

mod definitions;
mod expand;
mod lexer;
mod normalize;
mod parser;
mod scripts;
mod tree;
pub mod vocabulary;

pub use definitions::{Definition, Definitions, Macro, Scope};
pub use expand::{expand, try_expand};
pub use lexer::{Gap, Token, append, group_end, lex, lex_into, spell};
pub use parser::{Dialect, parse_equation, parse_list};
pub use scripts::{split_off_power, subscripted};
pub use tree::{Bracket, Factor, Height, Item, Node, NodeKind, Operator, Script, Summand, Symbol};
