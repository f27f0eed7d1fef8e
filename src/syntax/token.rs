//! Tokens. Both spellings of a symbol have one kind.

use super::ast::{Ident, Span};
use crate::trusted::calculus::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name that is not capitalised, or `_`.
    Lower,
    Upper,
    Numeral,
    Operator,
    /// `"…"`
    Quoted,
    Hole,
    /// `$a`
    TermVar,

    And,
    By,
    Calc,
    Cotype,
    Else,
    False,
    Fun,
    If,
    Import,
    In,
    Infix,
    Let,
    Match,
    Pack,
    Partial,
    Rec,
    Restore,
    Save,
    Show,
    Then,
    True,
    Type,
    With,

    Scissors,
    Equiv,
    NotEquiv,
    Top,
    Bottom,
    Not,
    TotalArrow,
    ClassicalArrow,
    PartialArrow,
    /// `↔`, which is an operator between terms.
    Iff,
    Wedge,
    Vee,
    Forall,
    Exists,
    Member,
    Restrict,
    Lambda,
    Mu,
    Nu,
    /// `∗`. The ASCII `*` is an operator.
    Star,

    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Terminator,
    Colon,
    Assign,
    Equals,
    Bar,
    Dot,

    UnclosedComment,
    UnclosedQuote,
    /// A character that has no meaning.
    Stray,
    /// The end of the input, or a place that no declaration reaches over.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// The text of a name, numeral, operator or hole.
    pub name: Name,
    pub span: Span,
    /// Whether space or a comment comes before it.
    pub spaced: bool,
    /// The indentation of its line, if it is the first token there.
    pub indent: Option<u32>,
    /// How many tokens it takes to pass it: all those up to its partner, for a bracket that is closed.
    pub extent: u32,
    /// Whether what starts here can be a term, and is followed by `≡`, `≢` or `∈`.
    pub starts_relation: bool,
    /// Whether what lies between here and the closing bracket, or the next comma, cannot be a term.
    pub starts_formula: bool,
}

impl Token {
    pub fn new(kind: Kind, name: Name, span: Span) -> Token {
        Token { kind, name, span, spaced: true, indent: None, extent: 1, starts_relation: false, starts_formula: false }
    }

    pub fn ident(&self) -> Ident {
        Ident { name: self.name, span: self.span }
    }

    /// Whether this is that name or that operator.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Lower | Kind::Upper | Kind::Operator) && self.name.as_str() == text
    }

    /// Whether this is a bracket of that kind, with no space before it.
    pub fn touches(&self, kind: Kind) -> bool {
        self.kind == kind && !self.spaced
    }

    /// Whether this is an operator between terms and `∧` between formulas.
    pub fn is_times(&self) -> bool {
        self.kind == Kind::Operator && matches!(self.name.as_str(), "*" | "×")
    }
}

impl Kind {
    pub fn of_word(word: &str) -> Option<Kind> {
        use Kind::*;
        Some(match word {
            "and" => And,
            "by" => By,
            "calc" => Calc,
            "cotype" => Cotype,
            "else" => Else,
            "exists" => Exists,
            "false" => False,
            "forall" => Forall,
            "fun" => Fun,
            "if" => If,
            "import" => Import,
            "in" => In,
            "infix" => Infix,
            "isin" => Member,
            "let" => Let,
            "match" => Match,
            "pack" => Pack,
            "partial" => Partial,
            "rec" => Rec,
            "restore" => Restore,
            "save" => Save,
            "show" => Show,
            "then" => Then,
            "true" => True,
            "type" => Type,
            "where" => Restrict,
            "with" => With,
            _ => return None,
        })
    }

    /// The kind of a character that is a token by itself, whatever follows.
    pub fn of_char(c: char) -> Option<Kind> {
        use Kind::*;
        Some(match c {
            '(' => OpenParen,
            ')' => CloseParen,
            '[' => OpenBracket,
            ']' => CloseBracket,
            '{' => OpenBrace,
            '}' => CloseBrace,
            ',' => Comma,
            '.' => Dot,
            '✂' => Scissors,
            '≡' => Equiv,
            '≢' | '≠' => NotEquiv,
            '⊤' => Top,
            '⊥' => Bottom,
            '¬' => Not,
            '→' => TotalArrow,
            '⇒' => ClassicalArrow,
            '↝' => PartialArrow,
            '∧' => Wedge,
            '∨' => Vee,
            '∀' | 'Π' => Forall,
            '∃' => Exists,
            '∈' => Member,
            '↾' => Restrict,
            'λ' => Lambda,
            'μ' => Mu,
            'ν' => Nu,
            '∗' => Star,
            _ => return None,
        })
    }

    /// The kind of a run of symbols that is no operator.
    pub fn of_symbols(run: &str) -> Option<Kind> {
        use Kind::*;
        Some(match run {
            "=" => Equals,
            "|" => Bar,
            "~" => Not,
            "==" => Equiv,
            "!=" => NotEquiv,
            "->" => TotalArrow,
            "=>" => ClassicalArrow,
            "~>" => PartialArrow,
            "↔" | "<->" => Iff,
            "/\\" => Wedge,
            "\\/" => Vee,
            _ => return None,
        })
    }

    pub fn is_name(self) -> bool {
        matches!(self, Kind::Lower | Kind::Upper)
    }

    pub fn closer(self) -> Option<Kind> {
        match self {
            Kind::OpenParen => Some(Kind::CloseParen),
            Kind::OpenBracket => Some(Kind::CloseBracket),
            Kind::OpenBrace => Some(Kind::CloseBrace),
            _ => None,
        }
    }

    pub fn starts_pattern(self) -> bool {
        use Kind::*;
        matches!(self, Lower | Upper | Numeral | Quoted | True | False | OpenParen | OpenBracket | OpenBrace)
    }

    pub fn starts_atom(self) -> bool {
        self.starts_pattern() || matches!(self, Kind::Scissors | Kind::Hole | Kind::TermVar)
    }

    /// Whether it can stand in a chain of applications and operators, outside any bracket.
    pub fn continues_chain(self) -> bool {
        self.starts_atom() || matches!(self, Kind::Operator | Kind::Dot | Kind::Star | Kind::Restore | Kind::Pack)
    }

    /// Whether it starts a term that reaches as far right as it can.
    pub fn starts_open_term(self) -> bool {
        use Kind::*;
        matches!(self, Fun | Lambda | Save | Mu | Let | Match | If)
    }

    pub fn may_end_declaration(self) -> bool {
        use Kind::*;
        matches!(self, CloseParen | CloseBracket | CloseBrace | Top | Bottom | Dot)
            || (self.starts_atom() && self.closer().is_none())
    }

    pub fn starts_declaration(self) -> bool {
        matches!(self, Kind::Let | Kind::Type | Kind::Cotype | Kind::Import | Kind::Infix)
    }
}
