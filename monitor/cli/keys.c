// tp360 keys: edits the folder of allowed clients, which a running service watches.
#include "emu360/base/memory.h"
#include "monitor/cli/commands.h"
#include "monitor/cli/data_folder.h"
#include "monitor/security/allowed_client.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char usage[] =
    "Usage: tp360 keys ACTION --keys DIR [NAME] [ROLE...]\n"
    "Manages the clients of a service that runs with --keys DIR. Changes need no restart.\n\n"
    "  add NAME ROLE...     Write a key file for ZeroMQ, which the client names with --key\n"
    "  token NAME ROLE...   Print a token for HTTP; it cannot be shown again\n"
    "  grant NAME ROLE...   Replace the client's roles\n"
    "  revoke NAME          Remove the client, with its key and its token\n"
    "  list                 Show the clients\n\n"
    "  --keys DIR           The folder of keys; add and token make it if it is absent\n"
    "  --out FILE           Where add writes (default NAME.key)\n\n"
    "Roles. A client may have both a key and a token, and keeps its roles if none is given.\n"
    "  --send CODE,...      Send these transactions; '*' is all of them\n"
    "  --submit             Submit batch jobs, which can read and change every record\n"
    "  --operate            Give operator commands, and read whole files\n"
    "  --watch              Read status and metrics\n";

typedef struct {
    const char *folder, *key_path;
    allowed_client client; // At first, with the roles of the command line.
    bool has_roles, help, failed;
} keys_arguments;

// Keeps the credentials on file, and the roles too unless others were given.
static bool merge_with_file(keys_arguments *self, failure *why) {
    allowed_client *client = &self->client;
    if (!allowed_client_exists(client, self->folder))
        return self->has_roles ||
               fail(why, "a new client needs a role: --send, --submit, --operate or --watch");
    permissions given = client->may;
    client->may = (permissions){0};
    bool read = allowed_client_read(client, self->folder, why);
    if (self->has_roles) {
        allowed_client_clear_roles(client);
        client->may = given;
    }
    return read;
}

static bool add_key(keys_arguments *self, failure *why) {
    allowed_client *client = &self->client;
    key_pair server, pair;
    if (!merge_with_file(self, why))
        return false;
    if (*client->public_key)
        return fail(why, "%s has a key already; revoke it first", client->name);
    if (!server_key_provide(self->folder, &server, why) || !key_pair_generate(&pair, why))
        return false;
    memcpy(client->public_key, pair.public_key, sizeof pair.public_key);
    char *path = self->key_path ? copy_text(self->key_path) : format_text("%s.key", client->name);
    bool written = client_key_write(path, client->name, &pair, server.public_key, why);
    bool added = written && allowed_client_write(client, self->folder, why);
    if (added)
        fprintf(stderr, "Give %s to the client, which names it with --key or TP360_KEY.\n", path);
    else if (written)
        unlink(path);
    free(path);
    return added;
}

static bool add_token(keys_arguments *self, failure *why) {
    allowed_client *client = &self->client;
    key_pair server;
    if (!merge_with_file(self, why))
        return false;
    if (*client->token_hash)
        return fail(why, "%s has a token already; revoke it first", client->name);
    char *token = token_generate();
    token_hash((byte_span){(const uint8_t *)token, strlen(token)}, client->token_hash);
    bool added = server_key_provide(self->folder, &server, why) &&
                 allowed_client_write(client, self->folder, why);
    if (added)
        puts(token);
    free(token);
    return added;
}

static bool grant(keys_arguments *self, failure *why) {
    if (!allowed_client_exists(&self->client, self->folder))
        return fail(why, "%s has no client '%s'", self->folder, self->client.name);
    if (!self->has_roles)
        return fail(why, "name the roles: --send, --submit, --operate or --watch");
    return merge_with_file(self, why) && allowed_client_write(&self->client, self->folder, why);
}

static bool revoke_client(keys_arguments *self, failure *why) {
    return allowed_client_remove(&self->client, self->folder, why);
}

static void print_client(void *context, allowed_client *client, const char *fault) {
    if (!client) {
        fprintf(stderr, "tp360 keys: %s\n", fault);
        ((keys_arguments *)context)->failed = true;
        return;
    }
    const permissions *may = &client->may;
    printf("%-16s %-3s %-5s%s%s%s%s", client->name, *client->public_key ? "key" : "-",
           *client->token_hash ? "token" : "-", may->may_submit ? " submit" : "",
           may->may_operate ? " operate" : "", may->may_watch ? " watch" : "",
           may->all_codes ? " send=*" : "");
    for (size_t at = 0; at < may->code_count && !may->all_codes; at++)
        printf("%s%s", at ? "," : " send=", may->codes[at]);
    putchar('\n');
    allowed_client_clear_roles(client);
}

static bool list(keys_arguments *self, failure *why) {
    allowed_clients_visit(self->folder, print_client, self);
    return !self->failed || fail(why, "what is named above admits nobody");
}

static const struct action {
    const char *name;
    bool (*run)(keys_arguments *self, failure *why);
    bool takes_name, takes_roles;
} actions[] = {
    {"add", add_key, true, true}, {"token", add_token, true, true},
    {"grant", grant, true, true}, {"revoke", revoke_client, true, false},
    {"list", list, false, false},
};

static bool take_option(keys_arguments *self, int option, failure *why) {
    permissions *may = &self->client.may;
    self->has_roles |= strchr("sjow", option) != NULL;
    switch (option) {
    case 'k':
        return (self->folder = optarg);
    case 'O':
        return (self->key_path = optarg);
    case 's':
        return allowed_client_add_codes(&self->client, optarg, why);
    case 'j':
        return may->may_submit = true;
    case 'o':
        return may->may_operate = true;
    case 'w':
        return may->may_watch = true;
    case 'h':
        return self->help = true;
    default:
        return fail(why, "see 'tp360 keys --help'");
    }
}

static bool parse_arguments(keys_arguments *self, int argc, char **argv,
                            const struct action **chosen, failure *why) {
    static const struct option options[] = {
        {"keys", required_argument, NULL, 'k'}, {"out", required_argument, NULL, 'O'},
        {"send", required_argument, NULL, 's'}, {"submit", no_argument, NULL, 'j'},
        {"operate", no_argument, NULL, 'o'},    {"watch", no_argument, NULL, 'w'},
        {"help", no_argument, NULL, 'h'},       {0},
    };
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;)
        if (!take_option(self, option, why))
            return false;
    if (self->help)
        return true;
    for (size_t at = 0; optind < argc && at < COUNT_OF(actions); at++)
        if (strcmp(argv[optind], actions[at].name) == 0)
            *chosen = &actions[at];
    const struct action *action = *chosen;
    if (!action)
        return fail(why, "the actions are add, token, grant, revoke and list; see --help");
    if (!self->folder || argc - optind != 1 + action->takes_name ||
        (self->has_roles && !action->takes_roles) || (self->key_path && action->run != add_key))
        return fail(why, "the form is: tp360 keys %s --keys DIR%s%s", action->name,
                    action->takes_name ? " NAME" : "", action->takes_roles ? " ROLE..." : "");
    permissions roles = self->client.may;
    bool named = !action->takes_name || allowed_client_init(&self->client, argv[optind + 1], why);
    self->client.may = roles;
    return named;
}

int command_keys(int argc, char **argv) {
    keys_arguments arguments = {0};
    const struct action *action = NULL;
    failure why;
    int status = EXIT_SUCCESS;
    if (!parse_arguments(&arguments, argc, argv, &action, &why))
        status = EXIT_USAGE;
    else if (!action)
        fputs(usage, stdout);
    else if ((action->takes_roles && !folder_suits_user(arguments.folder, &why)) ||
             !action->run(&arguments, &why))
        status = EXIT_FAILURE;
    if (status != EXIT_SUCCESS)
        fprintf(stderr, "tp360 keys: %s\n", why.text);
    allowed_client_clear_roles(&arguments.client);
    return status;
}
