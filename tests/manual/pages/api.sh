ours
section api.md "Get a token"
section api.md "Find an entry"
section api.md "Set all members of a group"
section api.md "Do not undo another writer"
