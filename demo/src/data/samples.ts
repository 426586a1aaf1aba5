// Real tables from the vega-datasets package. The build copies them into the site, and each is fetched when chosen.
import charts from "vega-datasets/data/gallery-examples.json?url";
import countries from "vega-datasets/data/gapminder-health-income.csv?url";
import penguins from "vega-datasets/data/penguins.json?url";
import weather from "vega-datasets/data/seattle-weather.csv?url";

export interface Sample {
  readonly title: string;
  readonly name: string;
  readonly url: string;
  /** Whose it is, and under what terms. */
  readonly credit: string;
  readonly home: string;
  /** What it opens with, as in a URL. */
  readonly settings: string;
}

export const SAMPLES: Record<string, Sample> = {
  penguins: {
    title: "Penguins",
    name: "penguins.json",
    url: penguins,
    credit: "Measured by Dr. Kristen Gorman and the Palmer Station Antarctica LTER (CC0)",
    home: "https://github.com/allisonhorst/penguins",
    settings: "k=3",
  },
  countries: {
    title: "Countries",
    name: "gapminder-health-income.csv",
    url: countries,
    credit: "Income, life expectancy and population from the Gapminder Foundation (CC BY 4.0)",
    home: "https://www.gapminder.org",
    settings: "divergence=itakuraSaito&k=6",
  },
  weather: {
    title: "Weather",
    name: "seattle-weather.csv",
    url: weather,
    credit: "Seattle's days, from the NOAA National Climatic Data Center (a US government work)",
    home: "https://www.ncdc.noaa.gov/cdo-web/datatools/records",
    settings: "k=4",
  },
  charts: {
    title: "Texts",
    name: "gallery-examples.json",
    url: charts,
    credit: "Titles of charts in the Vega, Vega-Lite and Altair galleries (BSD 3-Clause)",
    home: "https://vega.github.io/vega/examples/",
    settings: "words=example_name&k=8",
  },
};

export async function fetchSample({ name, url }: Sample, signal: AbortSignal): Promise<File> {
  const response = await fetch(url, { signal }).catch(() => undefined);
  if (!response?.ok) throw new Error(`${name} did not load. Check the connection, and choose it again.`);
  return new File([await response.blob()], name);
}
