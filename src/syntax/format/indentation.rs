//! How far a line is indented. That depends on the tokens and the line breaks, and never on the old indentation.

use crate::syntax::token::Kind;

const STEP: usize = 2;
/// Nesting is not shown beyond this column, so that the text cannot grow with the square of its depth.
const DEEPEST: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Bracket(Kind),
    /// A definition before its `=`, and after.
    Signature,
    Body,
    /// A `match` before its `with`, in a pattern, and after the pattern's arrow.
    Subject,
    Pattern,
    Branch,
    /// An `if` before its `else`, and after.
    Condition,
    Alternative,
    /// A `fun`, a `λ` or a `save` before its arrow, and after.
    Parameters,
    Function,
    Calculation,
}

/// A construct that has started, and not ended.
#[derive(Clone, Copy)]
struct Block {
    role: Role,
    /// The place of its first token.
    id: usize,
    /// Where its own keywords and bars go, when they start a line.
    column: usize,
    /// Where the steps inside it go.
    margin: usize,
    /// The margin instead, if the first step is on the line of the keyword.
    unbroken: Option<Unbroken>,
    /// The column of its opening bracket, its latest link, the bar that starts this line, or a type's `=`.
    mark: Option<usize>,
}

#[derive(Clone, Copy)]
enum Unbroken {
    UnderFirstStep,
    At(usize),
}

pub struct Blocks {
    /// The declaration itself is first, and stays.
    open: Vec<Block>,
    line_indent: usize,
    is_type: bool,
    /// Whether the next token starts a step, and so does not continue one.
    starts_step: bool,
    /// How many quantifiers wait for their commas.
    quantifiers: usize,
}

impl Blocks {
    pub fn new() -> Blocks {
        let whole = Block { role: Role::Signature, id: 0, column: 0, margin: STEP, unbroken: None, mark: None };
        Blocks { open: vec![whole], line_indent: 0, is_type: false, starts_step: false, quantifiers: 0 }
    }

    fn top(&mut self) -> &mut Block {
        let last = self.open.len() - 1;
        &mut self.open[last]
    }

    fn close_until(&mut self, stays: impl Fn(Role) -> bool) {
        while self.open.len() > 1 && !stays(self.top().role) && !matches!(self.top().role, Role::Bracket(_)) {
            self.open.pop();
        }
    }

    /// Ends the blocks that the token ends, and gives the indentation that it has if it starts a line.
    pub fn approach(&mut self, kind: Kind, starts_line: bool) -> usize {
        use {Kind::*, Role::*};
        let is_in_list = || {
            let bracket = self.open.iter().rfind(|it| matches!(it.role, Bracket(_) | Body | Subject | Condition));
            bracket.is_some_and(|it| matches!(it.role, Bracket(OpenBrace | OpenBracket)))
        };
        match kind {
            CloseParen | CloseBracket | CloseBrace => self.close_until(|_| false),
            Semicolon if is_in_list() => self.close_until(|_| false),
            Comma if self.quantifiers == 0 => self.close_until(|role| !matches!(role, Function | Alternative)),
            Semicolon => self.close_until(|role| role != Calculation),
            In | And => self.close_until(|role| role == Body),
            Bar => self.close_until(|role| matches!(role, Pattern | Branch | Signature)),
            With => self.close_until(|role| role == Subject),
            Then | Else => self.close_until(|role| role == Condition),
            _ => {}
        }
        let (Block { role, column, margin, mark, .. }, starts_step) = (*self.top(), self.starts_step);
        let indent = match (kind, role) {
            (CloseParen | CloseBracket | CloseBrace | In | And | With | Then | Else, _) => column,
            (Bar, Pattern | Branch) => column,
            (Bar, Body) => mark.filter(|_| !starts_step).unwrap_or(margin),
            (Bar | Comma | Semicolon, Bracket(_)) => mark.unwrap_or(margin),
            (Equiv, Calculation) => column,
            (_, Pattern) if starts_step => column + STEP,
            (Colon | Equals | OpenParen | OpenBrace, Signature) => margin,
            (_, Signature) => margin + STEP,
            _ if starts_step => margin,
            _ => margin + STEP,
        };
        if starts_line {
            self.line_indent = indent.min(DEEPEST);
            self.top().mark.take_if(|_| role == Pattern || (role == Body && starts_step));
        }
        indent.min(DEEPEST)
    }

    /// If this is the arrow after a bar that starts the line, or the `by` of a link: the block in which it is aligned,
    /// and the column of the bar or the link.
    pub fn aligned_in(&mut self, kind: Kind) -> Option<(usize, usize)> {
        let Block { role, id, mark, .. } = *self.top();
        mark.filter(|_| matches!((role, kind), (Role::Pattern, Kind::TotalArrow) | (Role::Calculation, Kind::By)))
            .map(|bar| (id, bar))
    }

    /// Notes that the token, which has this place among the words, is written at this column.
    pub fn pass(&mut self, kind: Kind, id: usize, here: usize, starts_line: bool) {
        use {Kind::*, Role::*, Unbroken::*};
        self.settle_margin(kind, here, starts_line);
        let (top, line) = (*self.top(), self.line_indent);
        let column = if starts_line { here } else { top.margin };
        let new = |role, margin| Block { role, id, column, margin, unbroken: None, mark: None };
        let next = |role, margin, unbroken| Block { role, margin, unbroken, ..top };
        let ends_quantifier = kind == Comma && self.quantifiers > 0;
        self.quantifiers =
            self.quantifiers + usize::from(matches!(kind, Forall | Exists)) - usize::from(ends_quantifier);
        self.starts_step = true;
        match (kind, top.role) {
            (Type | Cotype | Let, _) if id == 0 => self.is_type = kind != Let,
            (OpenParen | OpenBracket | OpenBrace, _) => {
                let (unbroken, mark) = (Some(UnderFirstStep), Some(here));
                self.open.push(Block { column: line, unbroken, mark, ..new(Bracket(kind), line + STEP) })
            }
            (Let, _) => self.open.push(new(Signature, column + STEP)),
            (Match, _) => self.open.push(new(Subject, column + STEP)),
            (If, Bracket(_)) => self.open.push(Block { column: here, ..new(Condition, here + STEP) }),
            (If, _) => self.open.push(new(Condition, column + STEP)),
            (Fun | Lambda | Save, _) => self.open.push(new(Parameters, column + STEP)),
            (Calc, _) => {
                self.open.push(Block { column: here + "calc".len() - 1, ..new(Calculation, here + "calc ".len()) })
            }
            (CloseParen | CloseBracket | CloseBrace | In, _) => {
                self.open.truncate((self.open.len() - 1).max(1));
                self.starts_step = kind == In;
            }
            (Equals, Signature) => {
                *self.top() = Block { mark: self.is_type.then_some(here), ..next(Body, top.column + STEP, None) }
            }
            (And, _) => *self.top() = next(Signature, top.column + STEP, None),
            (With, _) | (Bar, Pattern | Branch) => {
                let mark = (kind == Bar && starts_line).then_some(here).or(top.mark.filter(|_| top.role == Pattern));
                *self.top() = Block { mark, ..next(Pattern, top.column + STEP, None) }
            }
            (TotalArrow, Pattern) => *self.top() = next(Branch, top.column + STEP, Some(UnderFirstStep)),
            (TotalArrow | Dot, Parameters) => *self.top() = next(Function, line + STEP, Some(At(top.column))),
            (Then, _) => *self.top() = next(Condition, top.column + STEP, Some(UnderFirstStep)),
            (Else, _) if starts_line => *self.top() = next(Alternative, top.column + STEP, Some(UnderFirstStep)),
            (Else, _) => *self.top() = next(Alternative, top.column, None),
            // The signs go under the first, or else just before the first term.
            (Equiv, Calculation) => {
                let column = if top.mark.is_none() && !starts_line { here } else { top.column };
                *self.top() = Block { column, margin: column + STEP, mark: Some(here), ..top };
                self.starts_step = false;
            }
            _ if ends_quantifier => self.starts_step = false,
            _ => self.starts_step = matches!((kind, top.role), (Semicolon, _) | (Comma, Bracket(_))),
        }
    }

    /// The first step of a block shows whether the block starts on the line of its keyword.
    fn settle_margin(&mut self, kind: Kind, here: usize, starts_line: bool) {
        let top = self.top();
        match top.unbroken.take().filter(|_| !starts_line) {
            Some(Unbroken::UnderFirstStep) if (kind, top.role) == (Kind::If, Role::Alternative) => {
                top.margin = top.column
            }
            Some(Unbroken::UnderFirstStep) => top.margin = here,
            Some(Unbroken::At(margin)) => top.margin = margin,
            None => {}
        }
    }
}
