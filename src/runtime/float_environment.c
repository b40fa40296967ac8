/* Only a C compiler knows the size of fenv_t and what FE_DFL_ENV is. Both calls return 0 on success. */
#include <fenv.h>

#pragma GCC visibility push(hidden)

static _Thread_local fenv_t hosts;

int hassewitt_enter_default_environment(void) {
    return fegetenv(&hosts) || fesetenv(FE_DFL_ENV);
}

int hassewitt_restore_hosts_environment(void) {
    return fesetenv(&hosts);
}
