"""One module per problem class: its input, labels and defaults."""
