/* libclang, loaded only when a file must be parsed: loading it costs more than most links do. */
#ifndef REWRITER_CORE_LIBCLANG_H
#define REWRITER_CORE_LIBCLANG_H

#include "util/text.h"

#include <clang-c/CXCompilationDatabase.h>
#include <clang-c/Index.h>

/* clang-format off */
#define LIBCLANG_FUNCTIONS(X) \
    X(createIndex) X(parseTranslationUnit2) X(getTranslationUnitCursor) X(visitChildren) \
    X(getCString) X(disposeString) X(getClangVersion) X(getCursorSpelling) X(getCursorLocation) \
    X(getRange) X(getCursorExtent) X(getRangeStart) X(getRangeEnd) X(getCursorReferenced) \
    X(getCursorDefinition) X(getCursorSemanticParent) X(getCursorLinkage) X(getCursorType) \
    X(getCursorResultType) X(isCursorDefinition) X(equalCursors) X(isExpression) \
    X(isDeclaration) X(isAttribute) X(Cursor_isNull) X(Cursor_getTranslationUnit) \
    X(Cursor_getStorageClass) X(Cursor_getNumArguments) X(Cursor_getArgument) X(Cursor_Evaluate) \
    X(EvalResult_getKind) X(EvalResult_getAsLongLong) X(EvalResult_dispose) X(getCanonicalType) \
    X(getPointeeType) X(getTypeSpelling) X(getArraySize) X(Type_getSizeOf) \
    X(getArrayElementType) X(getTypeDeclaration) X(isVolatileQualifiedType) X(getAddressSpace) \
    X(Cursor_isBitField) X(getFieldDeclBitWidth) X(Type_getOffsetOf) \
    X(Cursor_hasVarDeclGlobalStorage) X(Cursor_getOffsetOfField) X(isConstQualifiedType) \
    X(getArgType) X(Type_getAlignOf) X(Cursor_getMangling) X(Cursor_isFunctionInlined) \
    X(equalTypes) \
    X(Type_visitFields) X(getPresumedLocation) X(getFileLocation) X(getExpansionLocation) \
    X(Location_isInSystemHeader) X(getLocationForOffset) X(getFile) X(getFileName) X(tokenize) \
    X(disposeTokens) X(getTokenLocation) X(getTokenSpelling) X(getInclusions) \
    X(getNumDiagnostics) X(getDiagnostic) X(getDiagnosticSeverity) X(getDiagnosticLocation) \
    X(getDiagnosticSpelling) X(disposeDiagnostic) X(CompilationDatabase_fromDirectory) \
    X(CompilationDatabase_getAllCompileCommands) X(CompileCommands_getSize) \
    X(CompileCommands_getCommand) X(CompileCommand_getDirectory) X(CompileCommand_getFilename) \
    X(CompileCommand_getNumArgs) X(CompileCommand_getArg)
/* clang-format on */

/* clang.getCursorType is clang_getCursorType, and so on. */
extern struct libclang {
#define DECLARE(name) __typeof__(clang_##name) *name; /* NOLINT(bugprone-macro-parentheses) */
    LIBCLANG_FUNCTIONS(DECLARE)
#undef DECLARE
} clang;

/* Dies, naming the package to install, if there is no libclang. */
void libclang_load(void);

/* The directory of Clang's own headers, such as stddef.h, or NULL. */
const char *libclang_builtin_headers(void);

/* Adds flags that let an older dialect read C23's keywords. */
void libclang_imitate_c23_keywords(strings *words);

/* Returns NULL if libclang crashed or refused the flags. `content` may stand in for the file. */
CXTranslationUnit libclang_parse(const char *path, const struct buffer *content,
                                 const strings *flags, unsigned options);

/* Copies the string and disposes of it. */
const char *libclang_text(CXString string);

/* Where the compiler would say that a location is: #line and line markers count. */
const char *libclang_place(CXSourceLocation location, unsigned *line);

unsigned libclang_offset(CXSourceLocation location);

/* The location of an offset in the file that holds the cursor. */
CXSourceLocation libclang_location_at(CXCursor any, unsigned offset);

/* The token at a location, as and where it is spelt, even inside a macro. A token made by
 * pasting has no file. */
struct spelling {
    const char *text;
    CXFile file;
    unsigned offset;
};

struct spelling libclang_spelling(CXCursor cursor);
struct spelling libclang_spelling_at(CXCursor any, CXSourceLocation location);

#endif
