/* A raw row, by libcurl, straight into the caller's array. */

#include "fetch_row.h"

#include <curl/curl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "a raw row is little-endian: swap its bytes on this machine"
#endif

enum { ATTEMPTS = 30 };

struct transfer {
    CURL *curl;
    char *next;
    size_t room;
};

static long status_of(CURL *curl) {
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

static size_t receive(char *bytes, size_t one, size_t count, void *context) {
    struct transfer *transfer = context;
    if (status_of(transfer->curl) != 200) /* The body says what is wrong. */
        return fwrite(bytes, one, count, stderr);
    if (count > transfer->room)
        return 0;
    memcpy(transfer->next, bytes, count);
    transfer->next += count;
    transfer->room -= count;
    return count;
}

static bool fail(const char *url, const char *cause) {
    fprintf(stderr, "\ncannot fetch %s: %s\n", url, cause);
    return false;
}

bool fetch_row(const char *model, int64_t i, double *row, int64_t n) {
    static CURL *curl;
    if (!curl && !(curl = curl_easy_init()))
        return fail(model, "libcurl did not start");

    char url[8192];
    if (snprintf(url, sizeof url, "%s/rows/%" PRId64 "?format=raw", model, i) >= (int)sizeof url)
        return fail(model, "the URL is too long");
    struct transfer transfer = {curl, (char *)row, (size_t)n * sizeof *row};
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &transfer);
    curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
    curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, getenv("RANDLINK_TOKEN"));

    CURLcode outcome = curl_easy_perform(curl);
    for (int made = 1; made < ATTEMPTS && outcome == CURLE_OK && status_of(curl) == 503; made++) {
        curl_off_t seconds = 0;
        curl_easy_getinfo(curl, CURLINFO_RETRY_AFTER, &seconds);
        sleep((unsigned)seconds);
        outcome = curl_easy_perform(curl);
    }

    if (outcome == CURLE_WRITE_ERROR)
        return fail(url, "the row is longer than n");
    if (outcome != CURLE_OK) /* This includes a body shorter than its Content-Length. */
        return fail(url, curl_easy_strerror(outcome));
    if (status_of(curl) != 200)
        return fail(url, "the server refused");
    if (transfer.room > 0)
        return fail(url, "the row is shorter than n");
    return true;
}
