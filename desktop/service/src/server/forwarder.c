/* A LADSPA library with no plugin of its own. It offers the one that it is handed. */

const void *xtc_descriptor;

const void *ladspa_descriptor(unsigned long index)
{
    return index == 0 ? xtc_descriptor : 0;
}
