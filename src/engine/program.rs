//! A request, read and validated, but not yet computed.

use super::request::Tokens;
use super::{Command, Options, Outcome, Request};
use crate::algebra::SlotKind;
use crate::compute::{self, Goal, Reduced};
use crate::diagnostic::Diagnostic;
use crate::expr::{Expr, Problem, Replacement, Setting};
use crate::render::{Names, Spelling};
use crate::resolve::{Lowering, Nature, Survey, Want, indices};
use crate::syntax::{Node, NodeKind, parse_equation, parse_list};

pub struct Program<'a> {
    pub command: Command,
    pub options: &'a Options,
    /// The sides of the expression as written, and lowered.
    pub trees: Vec<Node>,
    pub sides: Vec<Expr>,
    pub problem: Problem,
}

impl<'a> Program<'a> {
    /// New names are numbered after those in `names`.
    pub fn new(request: &'a Request, [lists @ .., expression]: &Tokens, names: Names) -> Outcome<Self> {
        let (options, dialect) = (&*request.options, request.options.dialect());
        let trees = parse_equation(expression, &dialect)?;
        match (request.command, trees.get(1)) {
            (Command::Check, None) => {
                return Err(Diagnostic::error(
                    trees[0].span,
                    r"\diraccheck needs an equation",
                    "write both sides, with `=` between them",
                ));
            }
            (Command::Simplify | Command::Fierz, Some(side)) => {
                return Err(Diagnostic::error(
                    side.span,
                    "expected one expression, but this follows an `=`",
                    r"to prove an equation, use \diraccheck",
                ));
            }
            _ => {}
        }
        let [rules, vectors, scalars] = lists
            .each_ref()
            .map(|list| if list.is_empty() { Ok(Vec::new()) } else { parse_list(list, &dialect) });
        let mut rules = rules?;
        if let Some(lone) = rules.iter().find(|sides| sides.len() < 2) {
            return Err(Diagnostic::error(
                lone[0].span,
                "this replacement in `where` has no `=`",
                r"write where={p^2=m^2, p\cdot k=s/2}",
            ));
        }
        let equations: Vec<&[Node]> =
            [trees.as_slice()].into_iter().chain(rules.iter().map(Vec::as_slice)).collect();
        let survey = Survey::new(options, &equations, &vectors?, &scalars?)?;
        let spelling = Spelling {
            imaginary: options.imaginary.clone(),
            metric: options.metric.clone(),
            ..Spelling::default()
        };
        let mut lowering = Lowering { survey: &survey, names, spelling, fields: Vec::new() };
        let sides = lower_sides(&mut lowering, &trees)?;
        // Vectors go first, and an equation that has to be solved goes last, so that the
        // author's order does not matter.
        rules.sort_by_key(|sides| {
            (
                survey.nature(&sides[0]) != Nature::Vector,
                matches!(sides[0].kind, NodeKind::Sum(_) | NodeKind::Scripted(..)),
            )
        });
        let mut replacements = Vec::new();
        for sides in &rules {
            lower_replacement(&mut lowering, sides, &mut replacements)?;
        }
        let Lowering { names, mut spelling, fields, .. } = lowering;
        spelling.slash = spelling.slash.or_else(|| options.slash.clone());
        let setting =
            Setting { epsilon0123: options.epsilon0123, replacements, fields, ..Setting::default() };
        Ok(Self {
            command: request.command,
            options,
            trees,
            sides,
            problem: Problem { setting, names, spelling },
        })
    }

    pub fn goal(&self) -> Goal {
        if self.command == Command::Fierz { Goal::Fierz(self.trees[0].span) } else { Goal::Simplify }
    }

    pub fn reduce(&self) -> Outcome<Reduced> {
        compute::reduce(&self.problem, &self.sides[0], self.goal(), self.options)
    }
}

/// Also records the height of each free index, which the result keeps.
fn lower_sides(lowering: &mut Lowering, trees: &[Node]) -> Outcome<Vec<Expr>> {
    let (mut sides, mut free) = (Vec::new(), None::<Vec<indices::Use>>);
    for tree in trees {
        let side = lowering.lower(tree, Want::Value)?;
        match &free {
            _ if side.expr.is_zero() && side.free.is_empty() => {}
            Some(first) => indices::check_same(first, &side.free, tree.span, "side", &lowering.names)?,
            None => free = Some(side.free),
        }
        sides.push(side.expr);
    }
    for used in free.unwrap_or_default() {
        if let SlotKind::Index(number) = used.slot.kind() {
            lowering.names.indices[number].1 = used.height;
        }
    }
    Ok(sides)
}

/// In a chain such as `p^2 = k^2 = 0`, every side is replaced by the last.
fn lower_replacement(
    lowering: &mut Lowering,
    sides: &[Node],
    replacements: &mut Vec<Replacement>,
) -> Outcome<()> {
    let is_vector = sides.iter().any(|side| lowering.survey.nature(side) == Nature::Vector);
    let mut lowered = Vec::new();
    for side in sides {
        let side = lowering.lower(side, if is_vector { Want::Vector } else { Want::Value })?;
        indices::check_none(&side.free, "a replacement", &lowering.names)?;
        lowered.push(side.expr);
    }
    let (span, last) = (sides[0].span.to(sides[sides.len() - 1].span), lowered.remove(sides.len() - 1));
    replacements.extend(lowered.into_iter().map(|side| Replacement { sides: [side, last.clone()], span }));
    Ok(())
}
