#include "config/case.h"

#include <string.h>

#include "base/collective.h"
#include "base/log.h"
#include "base/suggest.h"
#include "base/text.h"
#include "config/reader.h"

static int read_text(Pool *pool, const char *path, char **text, size_t *size) {
    TRY(file_read(pool, path, INI_BYTES, text, size));
    TRY(text_decode(pool, path, text, size));
    if (strlen(*text) < *size) return BAD_INPUT("%s: this is no config: it is not text", path);
    return DG2D_OK;
}

static int broadcast_text(MPI_Comm comm, Pool *pool, const CaseInput *input, const char **text) {
    char *bytes = NULL;
    size_t size = 0;
    *text = input->text;
    if (*text && strlen(*text) > INI_BYTES)
        return BAD_INPUT("%s: the config is over the limit of %d bytes", input->path, INI_BYTES);
    if (*text) return DG2D_OK;
    TRY_ALL(comm, comm_rank(comm) ? DG2D_OK : read_text(pool, input->path, &bytes, &size));
    TRY(broadcast_bytes(comm, pool, &bytes, &size));
    *text = bytes;
    return DG2D_OK;
}

static int same_name(const Section *a, const Section *b, bool *same) {
    SCRATCH(scratch);
    char *first, *second;
    FORMAT(&scratch, first, "%s", a->name);
    FORMAT(&scratch, second, "%s", b->name);
    *same = !strcmp(unquote(first), unquote(second));
    return DG2D_OK;
}

// A misspelt kind is then read as the one that was meant, to find its mistakes too.
static const SectionKind *unknown_section(Reader *r, Section *section) {
    Suggestion nearest = {.word = section->kind};
    Listing kinds = {""};
    for (const SectionKind *s = SECTION_KINDS; s->kind; s++) {
        suggestion_offer(&nearest, s->kind);
        listing_add(&kinds, s->kind);
    }
    if (!suggestion_is_close(&nearest)) {
        MISTAKE(r, section, "unknown section %s; there are %s", section->title, kinds.text);
        return NULL;
    }
    MISTAKE(r, section, "unknown section %s%s", section->title, suggestion_hint(&nearest));
    section->kind = nearest.nearest;
    return section_kind(section->kind);
}

static int check_header(Reader *r, Section *section) {
    const SectionKind *kind = section_kind(section->kind);
    if (!kind) return unknown_section(r, section), DG2D_OK;
    if (kind->name && !*section->name)
        return MISTAKE(r, section, "%s needs a name, as in [%s %s]", section->title, kind->kind,
                       kind->name);
    if (!kind->name && *section->name)
        return MISTAKE(r, section, "[%s] takes no name, but has '%.60s'", kind->kind,
                       section->name);
    if (same_word(kind->kind, "boundary")) return DG2D_OK;
    for (const Section *s = r->ini.sections; s != section; s = s->next) {
        bool same = same_word(s->kind, section->kind);
        if (same) TRY(same_name(s, section, &same));
        if (same)
            return MISTAKE(r, section, "%s is repeated; it first stands at %s", section->title,
                           s->place.text);
    }
    return DG2D_OK;
}

static int parse(Reader *r, const CaseInput *input, const char *text) {
    const char *slash = strrchr(input->path, '/'), *file = slash ? slash + 1 : input->path;
    const char *dot = strrchr(file, '.');
    bool has_stem = dot && dot > file + strspn(file, ".");
    FORMAT(r->pool, r->folder, "%.*s", (int)(file - input->path), input->path);
    FORMAT(r->pool, r->c->name, "%.*s", (int)(has_stem ? (size_t)(dot - file) : strlen(file)),
           file);
    r->mistakes.pool = r->pool;
    r->ini = (Ini){.pool = r->pool, .mistakes = &r->mistakes};
    FORMAT(r->pool, r->ini.path, "%s", input->path);
    TRY(ini_parse(&r->ini, text));
    for (int k = 0; k < input->overrides; k++) TRY(ini_override(&r->ini, input->override[k]));
    for (Section *s = r->ini.sections; s; s = s->next) TRY(check_header(r, s));
    return read_constants(r);
}

static int read_sections(Reader *r, CaseScope scope) {
    TRY(read_equations(r));
    TRY(read_discretization(r));
    if (scope != READ_EQUATIONS) {
        TRY(read_mesh(r));
        TRY(read_boundaries(r));
    }
    if (scope == READ_ALL) {
        TRY(read_sources(r));
        TRY(read_fields(r));
        TRY(read_time(r));
        TRY(read_output(r));
        TRY(read_monitors(r));
        TRY(read_petsc(r));
    }
    TRY(mistakes_report(&r->mistakes));
    if (scope == READ_ALL) TRY(warn_of_idle_settings(r));
    return ini_text(&r->ini, r->pool, false, &r->c->text);
}

static int read_case(Reader *r, const CaseInput *input) {
    SCRATCH(scratch);
    MPI_Comm comm = r->c->comm;
    const char *text;
    TRY(broadcast_text(comm, &scratch, input, &text));
    TRY_ALL(comm, parse(r, input, text));
    if (input->scope != READ_MESH) TRY(choose_equations(r));
    TRY_ALL(comm, read_sections(r, input->scope));
    return input->scope == READ_ALL ? check_petsc(r) : DG2D_OK;
}

static int create(MPI_Comm comm, const CaseInput *input, Case **c) {
    SCRATCH(pool);
    Case *made;
    Reader *r;
    NEW(&pool, made, 1);
    NEW(&pool, r, 1);
    *made = (Case){.pool = pool_take(&pool), .comm = comm, .details = r};
    *r = (Reader){.c = made, .pool = &made->pool, .tests_module = input->test_module};
    *c = made;
    return DG2D_OK;
}

int case_read(MPI_Comm comm, const CaseInput *input, Case **c) {
    *c = NULL;
    int status = agree(comm, create(comm, input, c));
    if (!status && *c) status = read_case((*c)->details, input);
    if (!status) return DG2D_OK;
    case_destroy(*c);
    *c = NULL;
    return status;
}

const Freestream *case_freestream(const Case *c) {
    return &c->details->freestream;
}

const Constants *case_constants(const Case *c) {
    return c->details->constants;
}

void case_print(const Case *c) {
    SCRATCH(scratch);
    const char *text;
    if (!ini_text(&c->details->ini, &scratch, true, &text)) log_note("%s", text);
}

void case_destroy(Case *c) {
    if (!c) return;
    Reader *r = c->details;
    withdraw_petsc(r);
    release_expressions(r);
    constants_destroy(r->constants);
    module_destroy(r->module);
    pool_free(&c->pool);
}
