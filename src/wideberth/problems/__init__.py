"""One frozen dataclass per problem: validated input and exact evaluation."""
