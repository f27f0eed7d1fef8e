//! The surface tree: what was written, and where. It knows no scopes, so operator chains stay flat.

use crate::trusted::calculus::{Name, deep, deep_drop};

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// A node and its place. The default `K` is a leaf, which stands in while a deep node is dropped.
#[derive(Debug)]
pub struct Spanned<K: Default> {
    pub kind: Box<K>,
    pub span: Span,
}

impl<K: Default> Spanned<K> {
    pub fn new(kind: K, span: Span) -> Self {
        Spanned { kind: Box::new(kind), span }
    }
}

impl<K: Default + Clone> Clone for Spanned<K> {
    fn clone(&self) -> Self {
        deep(|| Spanned { kind: self.kind.clone(), span: self.span })
    }
}

impl<K: Default> Drop for Spanned<K> {
    fn drop(&mut self) {
        let kind = std::mem::take(&mut *self.kind);
        deep_drop(|| drop(kind));
    }
}

pub type Term = Spanned<TermKind>;
pub type Pattern = Spanned<PatternKind>;
pub type Formula = Spanned<FormulaKind>;
pub type Stack = Spanned<StackKind>;

#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    /// From the keyword to the last token, without any `;;`.
    pub span: Span,
    /// The text of the comments directly above.
    pub doc: Option<String>,
}

#[derive(Clone, Debug)]
pub enum DeclarationKind {
    Type {
        coinductive: bool,
        definitions: Vec<TypeDefinition>,
    },
    Let(Bindings),
    /// `import name`
    ImportLibrary(Ident),
    /// `import "path"`
    ImportFile(String),
    Infix {
        associativity: Associativity,
        level: u8,
        operator: Ident,
        function: Ident,
    },
}

impl Declaration {
    /// The first name that it declares, or what it imports.
    pub fn name(&self) -> Option<Name> {
        match &self.kind {
            DeclarationKind::Type { definitions, .. } => definitions.first().map(|first| first.name.name),
            DeclarationKind::Let(bindings) => bindings.bindings.first().map(|first| first.name.name),
            DeclarationKind::ImportLibrary(ident) | DeclarationKind::Infix { operator: ident, .. } => Some(ident.name),
            DeclarationKind::ImportFile(path) => Some(Name::new(path)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Debug)]
pub struct TypeDefinition {
    pub name: Ident,
    /// Those with a type are indices.
    pub parameters: Vec<Parameter>,
    pub body: TypeBody,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    /// A list of constructors is a `Variant`, with `C[A, B]` holding a `Product` and `C[]` an empty `Record`.
    Formula(Formula),
    Rules(Vec<Rule>),
}

/// `Name (x : A) : premise → conclusion`
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Ident,
    pub variables: Vec<Parameter>,
    pub statement: Formula,
}

#[derive(Clone, Debug)]
pub struct Bindings {
    pub partial: bool,
    pub recursive: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    /// `{measure a, b}`, or nothing.
    pub measure: Vec<Term>,
    pub result: Option<Formula>,
    pub body: Term,
}

/// Parameters that share an annotation. `_` is the name `_`; `{}` is `_` annotated with `{}`.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub names: Vec<Ident>,
    pub annotation: Option<Formula>,
    /// What the argument is matched with. Its only name is then `_`.
    pub pattern: Option<Pattern>,
}

impl Parameter {
    pub fn named(names: Vec<Ident>, annotation: Option<Formula>) -> Parameter {
        Parameter { names, annotation, pattern: None }
    }
}

#[derive(Clone, Debug, Default)]
pub enum TermKind {
    Var(Name),
    /// `$a`, in a process.
    TermVar(Name),
    /// `C`, `C[]`, `C[a]` or `C[a, b]`. `true` and `false` are constructors too.
    Con(Name, Vec<Term>),
    Numeral(crate::trusted::calculus::Natural),
    /// A string, with its escapes read.
    Text(String),
    /// In `{x; y}`, a field has the place of its label.
    Record(Vec<(Ident, Term)>),
    /// Two or more components.
    Tuple(Vec<Term>),
    List(Vec<Term>),
    #[default]
    Scissors,
    Hole(Option<Name>),
    Fun(Vec<Parameter>, Term),
    Save(Ident, Term),
    /// `restore k t` or `t ∗ π`. In a program, `t * k` is a `Chain`: only the scope knows whether `k` is a stack.
    Restore(Term, Stack),
    /// `let x = t in u` is this, and not `LetPattern`.
    Let(Bindings, Term),
    LetPattern(Pattern, Term, Term),
    Match(Vec<Term>, Vec<Arm>),
    If(Term, Term, Term),
    /// `t; u`
    Sequence(Term, Term),
    Show(Formula, Option<Term>),
    /// `t by p`
    By(Term, Term),
    Calc(Term, Vec<Link>),
    /// An operand, then one or more operators with theirs. `::` is among the operators.
    Chain(Term, Vec<(Ident, Term)>),
    /// A function and one or more arguments.
    App(Term, Vec<Term>),
    Proj(Term, Ident),
    Annotated(Term, Formula),
    Instantiate(Term, Vec<Instance>),
    Pack(Vec<Instance>, Term),
    Delta(Term, Term),
    Unit(Term),
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// `a, b | c, d` is one pattern: a choice between tuples.
    pub patterns: Vec<Pattern>,
    pub guard: Option<Term>,
    pub body: Term,
}

/// `≡ to by reason`
#[derive(Clone, Debug)]
pub struct Link {
    pub to: Term,
    pub reason: Option<Term>,
}

/// `a := t`, `X := A` or `P(a, b) := A`. A capitalised name has a formula, and any other a term.
#[derive(Clone, Debug)]
pub struct Instance {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub value: Argument,
}

/// What is given to a type or a predicate. Text such as `nat`, `A` or `list(A)` reads both ways, and the sort of the
/// parameter decides. At least one reading is present.
#[derive(Clone, Debug)]
pub struct Argument {
    pub term: Option<Term>,
    pub formula: Option<Formula>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub enum PatternKind {
    #[default]
    Wildcard,
    Var(Name),
    /// As in terms; `p :: q` is `Cons[p, q]`.
    Con(Name, Vec<Pattern>),
    Numeral(u64),
    Record(Vec<(Ident, Pattern)>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Text(String),
    /// Two or more alternatives.
    Or(Vec<Pattern>),
    As(Pattern, Ident),
}

impl Pattern {
    /// The names that it binds. Those of a choice are its first alternative's.
    pub fn variables(&self) -> Vec<Ident> {
        use PatternKind::*;
        let (mut pending, mut found) = (vec![self], Vec::new());
        while let Some(pattern) = pending.pop() {
            match &*pattern.kind {
                Wildcard | Numeral(_) | Text(_) => {}
                Var(name) => found.push(Ident { name: *name, span: pattern.span }),
                Con(_, parts) | Tuple(parts) | List(parts) => pending.extend(parts.iter().rev()),
                Record(fields) => pending.extend(fields.iter().rev().map(|(_, field)| field)),
                Or(alternatives) => pending.extend(alternatives.first()),
                As(inner, name) => {
                    found.push(*name);
                    pending.push(inner);
                }
            }
        }
        found
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    Total,
    Classical,
    Partial,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub left: Term,
    pub right: Term,
    /// `≡`, and not `≢`.
    pub holds: bool,
}

#[derive(Clone, Debug, Default)]
pub enum FormulaKind {
    #[default]
    Top,
    Bottom,
    /// `name^size(arguments)`: a type, or a predicate variable.
    Named {
        name: Ident,
        size: Option<Ident>,
        arguments: Vec<Argument>,
    },
    /// `∀` or `Π`, with the type over which the names range, if any.
    Forall(Vec<Ident>, Option<Formula>, Formula),
    Exists(Vec<Ident>, Option<Formula>, Formula),
    Least(Ident, Formula),
    Greatest(Ident, Formula),
    Arrow(Formula, Arrow, Formula),
    /// `(x y : A) → B`
    Dependent(Vec<Ident>, Formula, Arrow, Formula),
    Or(Formula, Formula),
    /// `A ∧ B ∧ C`: one tuple type, with two or more components.
    Product(Vec<Formula>),
    Not(Formula),
    Restrict(Formula, Equation),
    Equation(Equation),
    Member(Term, Formula),
    Record(Vec<(Ident, Formula)>),
    Variant(Vec<(Ident, Formula)>),
    /// `{x : A | t ≡ u}`
    Subset(Ident, Formula, Equation),
    /// `{r | l : A; …}`, whose fields may mention the record.
    Structure(Ident, Vec<(Ident, Formula)>),
    Iff(Formula, Formula),
    /// `fun a b → A`, which is given for a predicate or an operator.
    Lambda(Vec<Ident>, Formula),
}

#[derive(Clone, Debug)]
pub enum StackKind {
    Var(Name),
    /// `v.π`
    Push(Term, Stack),
    /// `[t]π`
    Frame(Term, Stack),
}

impl Default for StackKind {
    fn default() -> Self {
        StackKind::Var(Name::ANONYMOUS)
    }
}
