/* Compiled once for the whole engine, since parsing GLib's headers is a quarter of a file's time.
 * Each file still includes what it uses, which the lint checks. */
#include <glib.h>
