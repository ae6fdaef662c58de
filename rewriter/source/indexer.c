#include "source/indexer.h"

#include "util/files.h"
#include "util/installation.h"

struct indexer {
    CXTranslationUnit unit;
    const struct input *input;
    const struct options *options;
    index_entries found;
};

/* Taking ".." out by the letter would go wrong after a symbolic link to a directory. */
static const char *path_of(CXFile file)
{
    const char *name = libclang_text(clang.getFileName(file));
    const char *path = path_absolute(NULL, name);
    if (!text_among(name, "*../*"))
        return path;
    const char *real = path_real(name);
    const char *real_by_letter = path_real(path);
    return !real || (real_by_letter && text_equal(real, real_by_letter)) ? path : real;
}

static bool is_system_file(const struct indexer *indexer, CXFile file)
{
    return clang.Location_isInSystemHeader(clang.getLocationForOffset(indexer->unit, file, 0));
}

static bool is_ours(const char *path)
{
    const char *real = path_real(path);
    const char *headers = path_real(text_format("%s/memdebug", installed_include_directory()));
    return real && headers && path_within(real, headers);
}

static void note_file(CXFile file, CXSourceLocation *includers, unsigned depth, CXClientData data)
{
    (void)includers;
    struct indexer *indexer = data;
    const char *path = path_of(file);
    if (depth > 0 && (is_system_file(indexer, file) || is_ours(path)))
        return;
    const char *name = libclang_text(clang.getFileName(file));
    while (depth > 0 && text_starts(name, "./"))
        name += 2;
    PUSH(&indexer->found, {.kind = ENTRY_FILE, .path = path, .detail = name});
}

/* Uses of a project's own macro called malloc are no sites, and no oversights either. */
static enum CXChildVisitResult note_macro(CXCursor cursor, CXCursor parent, CXClientData data)
{
    (void)parent;
    if (cursor.kind != CXCursor_MacroExpansion ||
        !function_named(libclang_text(clang.getCursorSpelling(cursor))))
        return CXChildVisit_Continue;
    struct spelling spelling = libclang_spelling(cursor);
    if (spelling.file)
        PUSH(&((struct indexer *)data)->found, {.kind = ENTRY_USE,
                                                .path = path_of(spelling.file),
                                                .name = spelling.text,
                                                .offset = spelling.offset,
                                                .use = SITE_NAMESAKE});
    return CXChildVisit_Continue;
}

static CXFile expansion_file(CXCursor cursor, unsigned *line)
{
    CXFile file = NULL;
    clang.getExpansionLocation(clang.getCursorLocation(cursor), &file, line, NULL, NULL);
    return file;
}

static void note_at_expansion(struct indexer *indexer, const struct site *site,
                              enum entry_kind kind, const char *detail)
{
    unsigned line = 0;
    CXFile file = expansion_file(site->cursor, &line);
    if (file)
        PUSH(&indexer->found, {.kind = kind,
                               .path = path_of(file),
                               .name = site->name,
                               .detail = detail,
                               .line = line});
}

static void note_unreachable(struct indexer *indexer, const struct site *site, CXFile spelt_in)
{
    if (site->kind != SITE_LIBRARY_CALL)
        return;
    if (!spelt_in) {
        note_at_expansion(indexer, site, ENTRY_LEFT_ALONE,
                          "its name is pasted together, or comes from the command line");
        return;
    }
    const char *path = path_of(spelt_in);
    if (!header_is_libc(path) && !is_ours(path))
        note_at_expansion(indexer, site, ENTRY_LEFT_ALONE,
                          text_format("it is spelt in the system header %s", path));
}

static void note_site(struct indexer *indexer, const struct site *site)
{
    const struct options *options = indexer->options;
    if (site->kind == SITE_WRAPPER_CALL &&
        (site->relabelled || !(strings_contain(&options->wrappers, site->name) ||
                               (options->all_checks && site->wrapper == WRAPPER_ALLOCATING))))
        return;
    if (site->mistake)
        note_at_expansion(indexer, site, ENTRY_MISTAKE, site->mistake);
    struct spelling spelling = libclang_spelling(site->cursor);
    if (!spelling.file || is_system_file(indexer, spelling.file)) {
        note_unreachable(indexer, site, spelling.file);
        return;
    }
    PUSH(&indexer->found,
         {.kind = ENTRY_USE,
          .path = path_of(spelling.file),
          .name = site->name,
          .detail = site->wrapper ? libclang_text(clang.getTypeSpelling(site->result)) : "",
          .offset = spelling.offset,
          .use = site->kind,
          .wrapper = site->wrapper,
          .parentheses = site->parentheses,
          .into_member = site->member != NULL,
          .quoted_by_macro = site->quoted_by_macro});
    if (site->kind > SITE_WRAPPER_CALL)
        return;
    CXFile outer = expansion_file(site->outer, NULL);
    if (outer && !text_equal(path_of(outer), path_of(expansion_file(site->cursor, NULL))))
        PUSH(&indexer->found, {.kind = ENTRY_INCLUDES_FRAGMENT, .path = path_of(outer)});
}

index_entries index_unit(CXTranslationUnit unit, const struct input *input,
                         const struct options *options)
{
    struct indexer indexer = {unit, input, options, {0}};
    struct site_rules rules = {.checked_calls = options->all_checks,
                               .wrapper_calls = options->all_checks || options->wrappers.count,
                               .named_wrappers = &options->wrappers};
    struct sites sites = sites_find(unit, rules);
    if (sites.clash && !options->ckalloc_style)
        die("%s has its own %s, a name that the runtime needs, so it is not rewritten", input->name,
            sites.clash);
    clang.getInclusions(unit, note_file, &indexer);
    clang.visitChildren(clang.getTranslationUnitCursor(unit), note_macro, &indexer);
    EACH (name, &sites.defined)
        PUSH(&indexer.found, {.kind = ENTRY_DEFINITION, .name = *name, .detail = input->name});
    EACH (site, &sites.list)
        note_site(&indexer, site);
    return indexer.found;
}
