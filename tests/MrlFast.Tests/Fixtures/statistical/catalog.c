/* Writes the catalog for cohort.sas7bdat and cohort.xpt to standard output. It has one set of labels, since ReadStat
 * 1.1.8 writes a wrong index for any after the first. */
#include <readstat.h>

static ssize_t put(const void *bytes, size_t count, void *file) { return (ssize_t)fwrite(bytes, 1, count, file); }

int main(void) {
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, put);
    readstat_label_set_t *stages = readstat_add_label_set(writer, READSTAT_TYPE_DOUBLE, "STAGE");
    readstat_label_double_value(stages, 1, "local");
    readstat_label_double_value(stages, 2, "regional");
    readstat_label_double_value(stages, 3, "distant");
    readstat_begin_writing_sas7bcat(writer, stdout);
    return readstat_end_writing(writer);
}
