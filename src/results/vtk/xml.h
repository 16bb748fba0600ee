// As much of XML as it takes to read our own VTK files back.
#pragma once

#include "base/pool.h"

// Finds the next opening tag of that name that is in no comment. `*tag` gets the text of its
// attributes, or NULL if there is none, and `*text` goes on to just after it.
int xml_next(Pool *pool, const char **text, const char *name, char **tag);

// An attribute's value, with ASCII's entities spelt out; "" if the tag lacks it.
int xml_attribute(Pool *pool, const char *tag, const char *name, char **value);
