"""All that is known of the store's versions 1 and 2, which hold only points and values."""
