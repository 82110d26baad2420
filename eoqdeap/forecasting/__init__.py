"""From recorded sales to the demand that a plan must cover. No solver uses it."""
