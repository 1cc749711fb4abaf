#include "seller/sales/reader/heading.h"

#include "common/base/text.h"
#include "common/table/amount.h"

#include <ctype.h>
#include <string.h>

static const struct phrase {
    enum meaning meaning;
    int rank;
    const char *choices;
} PHRASES[] = {
    {MEANS_PRICE, 0, "price"},
    {MEANS_PRICE, 1,
     "unit price|unitprice|average price|averageprice|avg price|mean price|price per unit|"
     "selling price|sell price|sale price|sales price|shelf price|net price|actual price|"
     "price paid|own price|our price|my price|item price|product price|average unit price|"
     "avg unit price|price each|prices|preis|prix|precio"},
    {MEANS_PRICE, 2, "retail price|list price|regular price|base price"},
    {MEANS_DEMAND, 0, "demand"},
    {MEANS_DEMAND, 1,
     "units|qty|quantity|volume|units sold|unit sales|qty sold|quantity sold|sold|sold units|"
     "sales units|sales qty|sales quantity|sales volume|volume sold|items sold|total units|"
     "total volume|total quantity|total qty|total units sold|number sold|quantity ordered|"
     "order quantity|move|movement|menge|absatz|quantité|cantidad|unidades"},
    {MEANS_COST, 0, "cost"},
    {MEANS_COST, 1,
     "unit cost|unitcost|cost per unit|cost price|marginal cost|average cost|avg cost|"
     "wholesale price|purchase price|wholesale cost"},
    {MEANS_REVENUE, 0,
     "revenue|turnover|takings|total revenue|sales revenue|sales value|sales amount|dollar sales|"
     "value sales|dollars|spend|umsatz"},
    {MEANS_SALES, 0, "sales|total sales|net sales|weekly sales|daily sales|monthly sales|amount"},
    {MEANS_SELLER, 0, "seller"},
    {MEANS_SELLER, 1, "brand|brand name|seller name|firm|company|vendor"},
    {MEANS_SELLER, 2, "product|item|product name|item name|article"},
    {MEANS_SELLER, 3,
     "sku|upc|product id|item id|product code|item code|stock code|stockcode|seller id|brand id"},
    {MEANS_SELLER, RANK_OF_HINT, "type|variety|name|description|product type"},
    {MEANS_ROUND, 0, "round"},
    {MEANS_ROUND, 1, "date"},
    {MEANS_ROUND, 2,
     "calendar date|week ending|week ended|week end|week end date|week ending date|week starting|"
     "week start|week start date|week beginning|week commencing|week of|week date|sales date|"
     "sale date|timestamp|datetime|date time|period ending|datum|fecha"},
    {MEANS_ROUND, 3, "week|wk|week number|week no|week num|woche|kw|semaine|semana"},
    {MEANS_ROUND, 4, "period"},
    {MEANS_ROUND, 5, "day"},
    {MEANS_ROUND, 6, "month"},
    {MEANS_ROUND, 7, "time"},
    {MEANS_ROUND, 8, "quarter"},
    {MEANS_YEAR, 0, "year|yr|fiscal year|fy|iso year|calendar year|jahr|année|año"},
};

/* Where the whole title is none of those, one of these words in it is a hint. */
static const struct phrase HINTS[] = {
    {MEANS_CONTROL, 0,
     "promo|promotion|promoted|feature|feat|display|disp|deal|discount|holiday|coupon|"
     "advertising|temperature"},
    {MEANS_NOTHING, 0, "index|lag|log|ln|change|diff|ratio|previous|stock|forecast"},
    {MEANS_PRICE, RANK_OF_HINT, "price"},
    {MEANS_DEMAND, RANK_OF_HINT, "units|qty|quantity|volume|sold"},
    {MEANS_ROUND, RANK_OF_HINT + 1, "date|week|period|round"},
    {MEANS_MARKET, 0,
     "store|shop|outlet|branch|region|market|city|state|country|location|site|zone|channel|area"},
};

/* The words that can stand before or after a seller's name. */
static const struct phrase QUANTITIES[] = {
    {MEANS_PRICE, 0, "price"}, {MEANS_DEMAND, 0, "demand|units|qty|quantity|volume|sold"},
    {MEANS_COST, 0, "cost"},   {MEANS_REVENUE, 0, "revenue"},
    {MEANS_SALES, 0, "sales"},
};

static const char SEPARATORS[] = "_ -.\n";

/* AveragePrice, "average_price" and "Average price (USD)" all give "average price". */
static const char *words_of(const char *title, bool *has_currency, struct arena *arena)
{
    char *words = arena_new(arena, 2 * strlen(title) + 2, 1);
    char *end = words;
    for (const char *c = title; *c && (c == title || !strchr("([", *c));) {
        size_t length = 0;
        while ((isalnum((unsigned char)c[length]) || (unsigned char)c[length] >= 0x80 ||
                c[length] == '$') &&
               !(length > 0 && isupper((unsigned char)c[length]) &&
                 islower((unsigned char)c[length - 1])))
            length++;
        char *word = arena_text(arena, c, length);
        c += length ? length : 1;
        bool is_currency =
            length > 0 && amount_read(arena_format(arena, "1 %s", word)).with_point == 1;
        *has_currency = *has_currency || is_currency;
        if (length > 0 && !is_currency && end > words)
            *end++ = ' ';
        for (; !is_currency && *word; word++)
            *end++ = (char)tolower((unsigned char)*word);
    }
    return words;
}

bool heading_has_word(const struct heading *heading, const char *choices)
{
    for (const char *c = heading->words; *c; c += strspn(c, " ")) {
        char word[32] = "";
        size_t length = strcspn(c, " ");
        if (length < sizeof word && text_is_among(memcpy(word, c, length), choices))
            return true;
        c += length;
    }
    return false;
}

static void find_meaning(struct heading *heading)
{
    const struct phrase *found = NULL;
    for (size_t i = 0; !found && i < COUNT_OF(PHRASES); i++)
        found = text_is_among(heading->words, PHRASES[i].choices) ? &PHRASES[i] : NULL;
    for (size_t i = 0; !found && i < COUNT_OF(HINTS); i++)
        found = heading_has_word(heading, HINTS[i].choices) ? &HINTS[i] : NULL;
    if (!found)
        return;
    heading->meaning = found->meaning;
    heading->rank = found->rank;
    if (heading_has_word(heading, "competitor|competitors|rival|rivals|comp|competition"))
        heading->meaning = found->meaning == MEANS_PRICE ? MEANS_RIVAL_PRICE : MEANS_NOTHING;
}

static enum meaning quantity_of(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(QUANTITIES); i++) {
        if (text_is_among(word, QUANTITIES[i].choices))
            return QUANTITIES[i].meaning;
    }
    return MEANS_NOTHING;
}

/* "Units sold" names no seller, but price_paid may. */
static void find_seller(struct heading *heading, struct arena *arena)
{
    const char *title = heading->title;
    size_t first = strcspn(title, SEPARATORS);
    size_t last = strlen(title);
    while (last > 0 && !strchr(SEPARATORS, title[last - 1]))
        last--;
    const char *word = arena_text(arena, title, first);
    bool is_phrase = heading->meaning >= MEANS_PRICE && heading->meaning <= MEANS_SALES &&
                     heading->rank < RANK_OF_HINT;
    if (!title[first] || !title[first + 1] ||
        (is_phrase && !text_is_among(word, "price|demand|cost")))
        return;
    heading->is_name_first = !quantity_of(word);
    heading->quantity = quantity_of(heading->is_name_first ? title + last : word);
    if (heading->quantity)
        heading->seller =
            text_trim(heading->is_name_first ? arena_text(arena, title, last - 1)
                                             : arena_format(arena, "%s", title + first + 1));
}

struct heading heading_read(const char *title, struct arena *arena)
{
    struct heading heading = {.title = arena_text(arena, title, strlen(title)), .words = ""};
    if (strlen(title) > 400)
        return heading;
    bool has_currency = false;
    heading.words = words_of(title, &has_currency, arena);
    find_meaning(&heading);
    const char *unit = title + strcspn(title, "([");
    if (heading.meaning == MEANS_SALES && (has_currency || amount_is_money(unit)))
        heading.meaning = MEANS_REVENUE;
    else if (heading.meaning == MEANS_SALES &&
             (strcasestr(unit, "unit") || strcasestr(unit, "qty")))
        heading.meaning = MEANS_DEMAND;
    find_seller(&heading, arena);
    return heading;
}
