/* One declaration's syntax tree, with links to parents. It is built and walked without recursion,
 * since generated code nests deeply. */
#ifndef REWRITER_CORE_TREE_H
#define REWRITER_CORE_TREE_H

#include "core/libclang.h"

struct node {
    CXCursor cursor;
    const struct node *parent;
    const struct node *children;
    unsigned child_count;
};

/* Parents come before their children; the first node is the root. */
typedef VECTOR(struct node) tree;

/* Reuses the memory of `nodes`. */
void tree_build(tree *nodes, CXCursor root);

bool node_is(const struct node *node, enum CXCursorKind kind);
const char *node_name(const struct node *node);
CXType node_type(const struct node *node);
CXSourceLocation node_start(const struct node *node);
CXSourceLocation node_end(const struct node *node);

/* The first needs a node with children, and the second one with a parent. */
const struct node *node_last_child(const struct node *node);
bool node_is_last(const struct node *node);

/* Parentheses and conversions, implicit or written. */
bool node_is_conversion(const struct node *node);
const struct node *node_unwrapped(const struct node *node);
const struct node *node_outermost_conversion(const struct node *node);

/* For a call: its arguments, counted from 0 (NULL past the last), and the function that it names
 * (a null cursor if it goes through a pointer). */
const struct node *node_argument(const struct node *call, size_t index);
CXCursor node_callee(const struct node *call);
const char *node_callee_name(const struct node *call); /* "" if there is none */

/* The variable that a DeclRefExpr names or a declaration declares; else a null cursor. */
CXCursor node_variable(const struct node *node);
bool node_names_variable(const struct node *node, CXCursor variable);

/* What the value is stored in, by assignment or as an initialiser; else NULL. */
const struct node *node_stored_in(const struct node *value);

/* Whether the node is this binary operator. Inside a macro's body, the answer is no. */
bool node_has_operator(const struct node *node, const char *text);

bool node_is_assignment(const struct node *node);
bool node_constant(const struct node *node, long long *value);

bool type_is_pointer(CXType type);
bool type_is_array(CXType type);

/* A pointer or an array: libclang gives a parameter that is written as an array that type. */
bool type_is_address(CXType type);
CXType type_pointee(CXType address);

/* What an array of any number of dimensions is made of. */
CXType type_element(CXType array);

bool type_is_volatile(CXType type); /* or atomic */
bool type_is_variably_modified(CXType type);

/* The canonical kind of what a pointer points to; CXType_Invalid for other types. */
enum CXTypeKind type_pointee_kind(CXType type);

bool declared_by_libc(CXCursor declaration);

#endif
