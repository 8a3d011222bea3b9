use crate::syntax::{Token, TokenKind};

/// A parser's place among the tokens of a query.
pub(super) struct Cursor {
    pub tokens: Vec<Token>,
    pub position: usize,
}

impl Cursor {
    pub(super) fn new(tokens: Vec<Token>) -> Self {
        Self { tokens, position: 0 }
    }

    pub(super) fn peek(&self) -> Option<Token> {
        self.tokens.get(self.position).copied()
    }

    pub(super) fn previous(&self) -> Token {
        self.tokens[self.position - 1]
    }

    pub(super) fn eat(&mut self, kind: TokenKind) -> Option<Token> {
        let token = self.peek().filter(|token| token.kind == kind)?;
        self.position += 1;
        Some(token)
    }
}
